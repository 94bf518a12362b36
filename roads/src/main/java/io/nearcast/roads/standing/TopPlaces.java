package io.nearcast.roads.standing;

import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.roads.network.TripCost;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** The k nearest places so far, each at its least {@link TripCost}, ordered by time and then id. */
final class TopPlaces {
  private Place[] places = new Place[4];
  private long[] costs = new long[4];
  private int size;
  private int limit;
  private int reachMillis;

  void clear(int k, int maxMillis) {
    Arrays.fill(places, 0, size, null);
    size = 0;
    limit = k;
    reachMillis = maxMillis;
  }

  /** Lowers k to the number of places that match at all, which is at least the current size. */
  void expectOnly(int count) {
    limit = count;
    reachMillis = count == 0 ? -1 : size == count ? TripCost.millis(costs[size - 1]) : reachMillis;
  }

  /** Returns the travel time in milliseconds above which a place cannot enter the list. */
  int reachMillis() {
    return reachMillis;
  }

  int size() {
    return size;
  }

  /** About how many {@linkplain Costs#steps steps} an offer takes. */
  int stepsPerOffer() {
    return 3 + size / 16;
  }

  Place place(int rank) {
    return places[rank];
  }

  long cost(int rank) {
    return costs[rank];
  }

  List<Neighbour> neighbours() {
    return IntStream.range(0, size).mapToObj(this::neighbour).toList();
  }

  Neighbour neighbour(int rank) {
    Place place = places[rank];
    return new Neighbour(
        place,
        new Point(place.x(), place.y()),
        TripCost.metres(costs[rank]),
        TripCost.seconds(costs[rank]));
  }

  @SuppressWarnings("ReferenceEquality") // A place is one object on all its arcs.
  void offer(Place place, long cost) {
    if (TripCost.millis(cost) > reachMillis) {
      return;
    }
    int at = 0;
    while (at < size && places[at] != place) {
      at++;
    }
    if (at < size ? cost >= costs[at] : size == limit && !isBefore(place, cost, size - 1)) {
      return;
    }
    if (at == limit) {
      at--;
    } else if (at == size && ++size > places.length) {
      places = Arrays.copyOf(places, Math.min(limit, 2 * size));
      costs = Arrays.copyOf(costs, places.length);
    }
    for (; at > 0 && isBefore(place, cost, at - 1); at--) {
      places[at] = places[at - 1];
      costs[at] = costs[at - 1];
    }
    places[at] = place;
    costs[at] = cost;
    reachMillis = size == limit ? TripCost.millis(costs[size - 1]) : reachMillis;
  }

  private boolean isBefore(Place place, long cost, int rank) {
    int later = TripCost.millis(cost) - TripCost.millis(costs[rank]);
    return later != 0 ? later < 0 : place.id().compareTo(places[rank].id()) < 0;
  }
}
