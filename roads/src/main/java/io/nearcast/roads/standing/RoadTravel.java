package io.nearcast.roads.standing;

import io.nearcast.engine.Places;
import io.nearcast.engine.Position;
import io.nearcast.engine.Travel;
import io.nearcast.engine.local.OneOffSearch;
import io.nearcast.engine.quota.Costs;
import io.nearcast.engine.quota.SearchTooLong;
import io.nearcast.engine.source.NeighbourSource;
import io.nearcast.engine.source.TravelNetwork;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Search;
import io.nearcast.roads.network.Dijkstra;
import io.nearcast.roads.network.ModeNetwork;
import io.nearcast.roads.network.Network;
import io.nearcast.roads.network.TurnGraph;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/**
 * Offers a road network to the engines. Only point places can be snapped to roads, so lines and
 * polygons are left out. Each mode sends one warning about that to {@code warnings}.
 */
public record RoadTravel(Network network, Consumer<String> warnings) implements TravelNetwork {
  @Override
  public long fingerprint() {
    return network.fingerprint();
  }

  @Override
  public RoadIndex over(Places places) {
    return new RoadTrips(network, places, warnings);
  }

  private static final class RoadTrips implements RoadIndex {
    private final Network network;
    private final Places places;
    private final Consumer<String> warnings;
    private final Map<Travel.Mode, RoadPlaces> modes = new ConcurrentHashMap<>();

    /** Scratch space for one-off searches, which run one at a time. */
    private final Map<Travel.Mode, Dijkstra> searches = new EnumMap<>(Travel.Mode.class);

    RoadTrips(Network network, Places places, Consumer<String> warnings) {
      this.warnings = warnings;
      if (places.metric() != Metric.GEO) {
        throw new IllegalArgumentException(
            "roads lie on the earth, so --network needs --metric geo");
      }
      this.network = network;
      this.places = places;
    }

    private RoadPlaces placesOf(Travel.Mode mode) {
      return modes.computeIfAbsent(
          mode, absent -> new RoadPlaces(network.forMode(mode), places, warnings));
    }

    @Override
    public NeighbourSource newSource(NeighbourSource straight, long regionBytes) {
      return new RoadSource(straight, this::placesOf, regionBytes);
    }

    @Override
    public synchronized List<Neighbour> find(Position from, int k, Search filter, Travel travel) {
      RoadPlaces onRoads = placesOf(travel.mode());
      TurnGraph graph = onRoads.roads.turnGraph(travel.towards());
      Dijkstra search =
          searches.computeIfAbsent(travel.mode(), absent -> new Dijkstra(onRoads.roads));
      List<ModeNetwork.SnappedPoint> points =
          onRoads.roads.snap(from.x(), from.y(), from.heading());
      Costs costs = OneOffSearch.begin();
      Search limited = OneOffSearch.limited(filter, costs);
      TopPlaces best = new TopPlaces();
      best.clear(k, travel.maxMillis());
      search.start(graph);
      // Snap the latest place changes to the roads, then take the read lock of the snapped places.
      onRoads.catchUp(/* pause= */ () -> false);
      onRoads.lockLoaded();
      try {
        for (ModeNetwork.SnappedPoint point : points) {
          // The user's own arc begins behind the user, so the cost of reaching it is negative.
          onRoads.offer(point.arc(), -graph.fromEntry(point), graph, limited, best, costs);
          search.addOrigin(point.arc(), graph.toExit(point));
        }
        onRoads.searchNearest(search, graph, limited, k, best, costs);
        return best.neighbours();
      } catch (SearchTooLong e) {
        // A long search would block the engines, so it is repeated below without the lock.
      } finally {
        onRoads.readLock().unlock();
      }
      SnapshotSearch unlocked =
          new SnapshotSearch(onRoads, points, graph, filter, k, travel.maxMillis());
      unlocked.advance(search, new Costs());
      return unlocked.best.neighbours();
    }
  }
}
