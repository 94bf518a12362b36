package io.nearcast.engine.region;

import io.nearcast.engine.Query;
import io.nearcast.engine.source.Answer;
import io.nearcast.index.Metric;
import io.nearcast.index.geometry.QueryPoint;
import io.nearcast.index.search.SearchCounters;
import it.unimi.dsi.fastutil.Swapper;
import it.unimi.dsi.fastutil.doubles.DoubleArrays;
import it.unimi.dsi.fastutil.ints.IntComparator;

/**
 * Ranks a region's candidates where approximate distances are not enough: near ties, distance
 * limits, shapes and ordered answers. It starts from approximate distances too, and computes the
 * exact one of each candidate that is within their error of a limit or of the k-th. Any other
 * candidate is on the same side by either distance, so the members are exact.
 */
final class ExactRanker implements IntComparator, Swapper {
  private static final int MAX_SWAPS = 16;
  private static final double FAR = Double.POSITIVE_INFINITY;

  private final QueryPoint origin;
  private final SearchCounters work;
  private Region region = new Region(Metric.EUCLIDEAN);

  /** Each candidate's distance; infinite if the query's distance limits exclude it. */
  private double[] distances = new double[64];

  /** The greatest error of any of the distances. */
  private double error;

  ExactRanker(QueryPoint origin, SearchCounters work) {
    this.origin = origin;
    this.work = work;
  }

  /**
   * Fills the answer for a user at (rankedX, rankedY), and sets its radius as the region's reach.
   *
   * @param maxError the error of projected distances; infinite to compute every distance exactly
   * @return how far the user can go before the answer among the candidates may differ
   */
  double rank(Region ranked, Query query, double maxError, Answer answer) {
    region = ranked;
    error = maxError == FAR ? 0 : maxError;
    measure(maxError == FAR);
    double toLimits = query.minDistance() > 0 || query.maxDistance() < FAR ? limit(query) : FAR;
    int k = query.k();
    double lead = region.size > k ? select(k) : FAR;
    if (error > 0 && lead <= 2 * error) {
      refineAround(distances[extreme(0, k, /* sign= */ 1)]);
      lead = select(k);
    }
    int members = Math.min(k, region.size);
    if (query.ordered()) {
      lead = Math.min(lead, order(members));
    }
    answer.clear(region.rankedX, region.rankedY);
    double farthest = 0;
    for (int i = 0; i < members; i++) {
      if (distances[i] != FAR) {
        answer.add(region.places[i]);
        farthest = distances[i] > farthest ? distances[i] : farthest;
      }
    }
    region.reach = answer.size() == k ? farthest + error : query.maxDistance();
    double roundingError = origin.roundingError(region.rankedX, region.rankedY, farthest);
    return Math.min(lead / 2, toLimits) - error - roundingError;
  }

  private void measure(boolean exactly) {
    if (distances.length < region.size) {
      distances = new double[region.size * 2];
    }
    double east = region.east(region.rankedX);
    double north = region.north(region.rankedY);
    for (int i = 0; i < region.size; i++) {
      distances[i] =
          exactly || (region.hasShapes && !region.places[i].isPoint())
              ? exact(i)
              : region.length(region.coords[2 * i] - east, region.coords[2 * i + 1] - north);
    }
  }

  private double exact(int index) {
    return origin.at(region.rankedX, region.rankedY).distance(region.places[index]);
  }

  private void refine(int index) {
    work.distancesComputed++;
    distances[index] = exact(index);
  }

  private void refineAround(double distance) {
    for (int i = 0; i < region.size; i++) {
      if (Math.abs(distances[i] - distance) <= 2 * error) {
        refine(i);
      }
    }
  }

  /** Excludes candidates beyond the distance limits, and returns the least gap to a limit. */
  private double limit(Query query) {
    double least = FAR;
    for (int i = 0; i < region.size; i++) {
      double distance = distances[i];
      double toMin = query.minDistance() > 0 ? Math.abs(distance - query.minDistance()) : FAR;
      double toLimit = Math.min(toMin, Math.abs(distance - query.maxDistance()));
      if (error > 0 && toLimit <= error) {
        refine(i);
      }
      double roundingError = origin.roundingError(region.rankedX, region.rankedY, distance);
      least = Math.min(least, toLimit - roundingError);
      distances[i] = query.allows(distances[i]) ? distances[i] : FAR;
    }
    return least;
  }

  /** Sorts the members, and returns the least difference between two ranks. */
  private double order(int members) {
    double gap = sort(members);
    if (error > 0 && gap <= 2 * error) {
      for (int i = 0; i < members && distances[i] != FAR; i++) {
        refine(i);
      }
      gap = sort(members);
    }
    return gap;
  }

  private double sort(int members) {
    // Merge sort is fast on nearly sorted input, which is usual after a small move.
    it.unimi.dsi.fastutil.Arrays.mergeSort(0, members, this, this);
    double gap = FAR;
    for (int i = 1; i < members && distances[i] != FAR; i++) {
      gap = Math.min(gap, distances[i] - distances[i - 1]);
    }
    return gap;
  }

  /** Brings the best k to the front, and returns by how much the k-th leads the next. */
  private double select(int k) {
    for (int swaps = 0; ; swaps++) {
      int worst = extreme(0, k, 1);
      int best = extreme(k, region.size, -1);
      if (compare(worst, best) <= 0) {
        return distances[best] == FAR ? FAR : distances[best] - distances[worst];
      }
      if (swaps < MAX_SWAPS) {
        swap(worst, best);
      } else {
        it.unimi.dsi.fastutil.Arrays.quickSort(0, region.size, this, this);
      }
    }
  }

  /** The index of the worst candidate in a range, or with sign -1 of the best. */
  private int extreme(int from, int to, int sign) {
    int found = from;
    for (int i = from + 1; i < to; i++) {
      found = sign * compare(i, found) > 0 ? i : found;
    }
    return found;
  }

  @Override
  public int compare(int a, int b) {
    double first = distances[a];
    double second = distances[b];
    if (first != second) {
      return first < second ? -1 : 1;
    }
    return first == FAR ? 0 : region.places[a].id().compareTo(region.places[b].id());
  }

  @Override
  public void swap(int a, int b) {
    region.swap(a, b);
    DoubleArrays.swap(distances, a, b);
  }
}
