package io.nearcast.engine;

import io.nearcast.index.Place;
import it.unimi.dsi.fastutil.Swapper;
import it.unimi.dsi.fastutil.ints.IntComparator;

/** Scratch space for the members of one query, with their distances. */
final class Answer implements IntComparator, Swapper {
  final Place[] places = new Place[Query.MAX_K];
  final double[] distances = new double[Query.MAX_K];
  int size;

  void clear() {
    size = 0;
  }

  void add(Place place, double distance) {
    places[size] = place;
    distances[size++] = distance;
  }

  void sort() {
    it.unimi.dsi.fastutil.Arrays.quickSort(0, size, this, this);
  }

  /** The least difference between two ranks. It must be sorted. */
  double leastGap() {
    double least = Double.POSITIVE_INFINITY;
    for (int i = 1; i < size; i++) {
      least = Math.min(least, distances[i] - distances[i - 1]);
    }
    return least;
  }

  /** Whether these are the very objects that were sent, in the same slots. */
  @SuppressWarnings("ReferenceEquality")
  boolean isSameAs(Place[] sent) {
    if (sent.length != size) {
      return false;
    }
    for (int i = 0; i < size; i++) {
      if (sent[i] != places[i]) {
        return false;
      }
    }
    return true;
  }

  @Override
  public int compare(int a, int b) {
    int byDistance = Double.compare(distances[a], distances[b]);
    return byDistance != 0 ? byDistance : places[a].id().compareTo(places[b].id());
  }

  @Override
  public void swap(int a, int b) {
    Place place = places[a];
    places[a] = places[b];
    places[b] = place;
    double distance = distances[a];
    distances[a] = distances[b];
    distances[b] = distance;
  }
}
