package io.nearcast.engine.zones;

/** Creates the trackers of one engine's zone queries, and holds what they share. Not thread-safe. */
public final class Zones {
  /** The cost of finding how far a shape's border is. */
  private static final int STEPS_PER_SHAPE = 60;

  final Metric metric;
  final NeighbourSource source;
  final Costs costs;
  final QueryPoint origin;
  final Answer answer;
  private final Clearances clearances;

  public Zones(Metric metric, NeighbourSource source) {
    this.metric = metric;
    this.source = source;
    costs = source.costs();
    origin = QueryPoint.of(metric);
    answer = new Answer(QueryPoint.of(metric));
    clearances = new Clearances(metric);
  }

  public QueryTracker track(TrackedQuery tracked, Zone zone) { return new ZoneTracker(this, tracked, zone); }

  /** As {@link Clearances#of}, and counts the work. */
  double clearance(Place place, double x, double y, double limit) {
    count(place);
    return clearances.of(place, x, y, limit);
  }

  double distance(Place place, double x, double y) {
    count(place);
    return origin.at(x, y).distance(place);
  }

  private void count(Place place) {
    costs.work.distancesComputed++;
    costs.otherSteps += place.isPoint() ? 0 : STEPS_PER_SHAPE;
  }

  /** Sorts places by their distance from a location, and then by id. */
  List<Place> nearestFirst(Collection<Place> places, double x, double y) {
    Point from = new Point(x, y);
    return places.stream().map(place -> new Neighbour(place, from, distance(place, x, y))).sorted(Neighbour.NEAREST_FIRST).map(Neighbour::place).toList();
  }
}
