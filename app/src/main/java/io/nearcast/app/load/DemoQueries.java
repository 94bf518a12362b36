package io.nearcast.app.load;

import io.nearcast.engine.Query;
import io.nearcast.engine.Travel;
import io.nearcast.engine.Where;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.simulator.Scenario;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The queries of the demo's riders, and the cafes that the first of them looks for. */
public final class DemoQueries {
  /** In the demo's town, a rider's safe region among this many cafes lasts for about 15 steps. */
  public static final int CAFES = 1600;

  private static final Map<String, String> CAFE = Map.of("kind", "cafe");

  private DemoQueries() {}

  /** The scenario's still places, as cafes. */
  public static Stream<Place> cafes(Scenario scenario) {
    return scenario
        .fixedPlaces()
        .map(
            place ->
                Place.of("cafe" + place.id().substring(1), new Point(place.x(), place.y()), CAFE));
  }

  /**
   * The map opens on the first query. That is the one for cafes, as only still places leave a query
   * its safe region, unless the user has brought a road network to see.
   */
  public static List<Query> of(Scenario scenario, int k, boolean hasRoads, boolean roadsFirst) {
    boolean taxis = scenario.movingPlaces() > 0;
    Query straight =
        taxis
            ? Query.nearest(k).withName("taxis").withWhere(Where.of(Map.of("state", "free")))
            : Query.nearest(k);
    List<Query> queries = new ArrayList<>();
    if (taxis && scenario.places() > 0) {
      queries.add(Query.nearest(k).withName("cafes").withWhere(Where.of(CAFE)));
    }
    queries.add(straight);
    if (hasRoads) {
      Travel byCar = Travel.of(Travel.Mode.CAR, taxis ? Travel.Towards.USER : Travel.Towards.PLACE);
      queries.add(roadsFirst ? 0 : queries.size(), straight.withName("drive").withTravel(byCar));
    }
    queries.add(DemoZones.QUERY);
    return queries;
  }
}
