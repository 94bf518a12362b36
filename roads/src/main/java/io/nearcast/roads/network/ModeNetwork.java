package io.nearcast.roads.network;

import io.nearcast.engine.Travel;
import io.nearcast.engine.source.Headings;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The road network as one mode may use it: arc costs and allowed turns. Immutable. An arc's street
 * is {@code arc >> 1}, and its opposite arc is {@code arc ^ 1}.
 */
public final class ModeNetwork {
  public final Streets streets;
  final StreetGrid grid;

  /** Whether a heading also matches the opposite direction, as a pedestrian's does. */
  final boolean turnsOnTheSpot;

  /** The {@link TripCost} of each arc, or a negative number if the arc is closed. */
  private final long[] costs;

  private final TurnGraph forwards;
  private final TurnGraph backwards;

  ModeNetwork(
      Streets streets,
      StreetGrid grid,
      int[] millis,
      int[] forbidden,
      int uTurnMillis,
      boolean turnsOnTheSpot) {
    this.streets = streets;
    this.grid = grid;
    this.turnsOnTheSpot = turnsOnTheSpot;
    costs = new long[millis.length];
    Arrays.setAll(
        costs,
        arc ->
            millis[arc] == NetworkBuilder.CLOSED
                ? -1
                : TripCost.of(millis[arc], Math.round(100 * streets.metres(arc >> 1))));
    IntArrayList from = new IntArrayList();
    IntArrayList to = new IntArrayList();
    listTurns(forbidden, from, to);
    long uTurn = TripCost.of(uTurnMillis, 0);
    forwards = new TurnGraph(costs, new AdjacencyLists(arcs(), from, to), uTurn, false);
    backwards = new TurnGraph(costs, new AdjacencyLists(arcs(), to, from), uTurn, true);
  }

  /** Lists the allowed turns as pairs of arcs. {@code forbidden} holds such pairs, flattened. */
  private void listTurns(int[] forbidden, IntArrayList from, IntArrayList to) {
    LongOpenHashSet banned = new LongOpenHashSet();
    for (int i = 0; i < forbidden.length; i += 2) {
      banned.add((long) forbidden[i] * arcs() + forbidden[i + 1]);
    }
    IntArrayList open = IntArrayList.toList(IntStream.range(0, arcs()).filter(this::isOpen));
    AdjacencyLists leaving =
        new AdjacencyLists(
            Arrays.stream(streets.starts).max().orElse(0) + 1,
            IntArrayList.toList(open.intStream().map(arc -> streets.starts[arc])),
            open);
    for (int arc : open) {
      int junction = streets.starts[arc ^ 1];
      for (int i = leaving.first[junction]; i < leaving.first[junction + 1]; i++) {
        if (!banned.contains((long) arc * arcs() + leaving.members[i])) {
          from.add(arc);
          to.add(leaving.members[i]);
        }
      }
    }
  }

  public int arcs() {
    return costs.length;
  }

  public boolean isOpen(int arc) {
    return costs[arc] >= 0;
  }

  long cost(int arc) {
    return costs[arc];
  }

  /** Returns the speed in metres per second, or 0 if the arc is closed. */
  double speed(int arc) {
    return isOpen(arc)
        ? streets.metres(arc >> 1) / Math.max(0.001, TripCost.seconds(costs[arc]))
        : 0;
  }

  double topSpeed(int street) {
    return Math.max(speed(2 * street), speed(2 * street + 1));
  }

  /** Returns the graph on which a search that starts at the user must run. */
  public TurnGraph turnGraph(Travel.Towards towards) {
    return towards == Travel.Towards.PLACE ? forwards : backwards;
  }

  /** Snaps a location to the nearest arc and all that tie with it, or to none if too far away. */
  public List<SnappedPoint> snap(double x, double y, double heading) {
    double headingAsStored = Headings.unpack(Headings.pack(heading));
    return new Snapper(this, x, y, headingAsStored).snap();
  }

  /**
   * A point on an arc. {@code share} is the fraction of the arc's length that lies before the
   * point, and {@code along} is the {@link TripCost} of that part.
   */
  public record SnappedPoint(int arc, double share, long along) {}
}
