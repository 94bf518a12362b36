package io.nearcast.engine.users;

import io.nearcast.engine.Query;
import io.nearcast.engine.Result;
import io.nearcast.engine.source.Answer;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Builds a query's next result by comparing its new answer with the members last sent. */
final class DeltaBuilder {
  /** Beyond this many unmatched members, a hash map beats a scan. */
  private static final int MAX_SCANNED = 16;

  /** The indexes of the members last sent that are not in the answer as the same object. */
  private final int[] unmatched = new int[Query.MAX_K];

  private final Map<String, Integer> unmatchedById = new HashMap<>();
  private final boolean[] unchanged = new boolean[Query.MAX_K];
  private final int[] hashes = new int[Query.MAX_K];

  /** The indexes of the answer's members that were not last sent as the same object. */
  private final int[] newcomers = new int[Query.MAX_K];

  private final int[] newHashes = new int[Query.MAX_K];

  /** Members mostly keep their order, so matches are removed from the front of the unmatched. */
  private int firstUnmatched;

  private int unmatchedCount;
  private int newCount;
  private int replaced;

  Result snapshot(StandingQuery standing, Answer answer) {
    List<Neighbour> all = new ArrayList<>(answer.size());
    for (int i = 0; i < answer.size(); i++) {
      all.add(standing.project(answer.neighbour(i)));
    }
    standing.setSent(answer);
    return standing.nextResult(
        Result.Type.SNAPSHOT,
        answer.time(),
        sorted(all, Neighbour.NEAREST_FIRST),
        List.of(),
        List.of());
  }

  /** Returns the delta, or null without allocating if the reader already has the answer. */
  @SuppressWarnings("ReferenceEquality") // An unchanged member is the same object.
  @Nullable Result delta(StandingQuery standing, Answer answer) {
    Place[] sent = standing.sent();
    collectUnmatched(sent, answer);
    replaced = 0;
    List<Neighbour> added = null;
    List<Neighbour> updated = null;
    boolean reordered = false;
    for (int i = 0; standing.query().ordered() && i < Math.min(answer.size(), sent.length); i++) {
      reordered |= sent[i] != answer.place(i) && !sent[i].hasSameId(answer.place(i));
    }
    for (int n = 0; n < newCount; n++) {
      int i = newcomers[n];
      Place place = answer.place(i);
      Place before = takeUnmatched(sent, place, newHashes[n]);
      replaced += before == null ? 0 : 1;
      if (before == null) {
        added = append(added, standing.project(answer.neighbour(i)));
      } else if (standing.query().updates()
          && !standing.project(before).equals(standing.project(place))) {
        updated = append(updated, standing.project(answer.neighbour(i)));
      }
    }
    List<String> removed = null;
    for (int i = firstUnmatched; i < unmatchedCount; i++) {
      removed = append(removed, sent[unmatched[i]].id());
    }
    standing.setSent(answer);
    if (added == null && updated == null && removed == null && !reordered) {
      return null;
    }
    return standing.nextResult(
        Result.Type.DELTA,
        answer.time(),
        sorted(added, Neighbour.NEAREST_FIRST),
        sorted(removed, Comparator.naturalOrder()),
        sorted(updated, Neighbour.NEAREST_FIRST));
  }

  /** How many members had moved or been edited at the last delta, reported or not. */
  int replaced() {
    return replaced;
  }

  /** Matches members by identity first, which avoids the cache miss of reading a place's id. */
  @SuppressWarnings("ReferenceEquality")
  private void collectUnmatched(Place[] sent, Answer answer) {
    firstUnmatched = unmatchedCount = 0;
    Arrays.fill(unchanged, 0, answer.size(), false);
    for (int i = 0; i < sent.length; i++) {
      int at = i < answer.size() && sent[i] == answer.place(i) ? i : -1;
      for (int j = 0;
          at < 0 && j < answer.size() && answer.size() <= MAX_SCANNED * MAX_SCANNED;
          j++) {
        at = sent[i] == answer.place(j) ? j : -1;
      }
      if (at < 0) {
        unmatched[unmatchedCount++] = i;
      } else {
        unchanged[at] = true;
      }
    }
    newCount = 0;
    for (int i = 0; i < answer.size(); i++) {
      newcomers[newCount] = i;
      newCount += unchanged[i] ? 0 : 1;
    }
    // No branch depends on these loads, so the CPU can overlap their cache misses.
    for (int i = 0; i < Math.max(unmatchedCount, newCount); i++) {
      hashes[i] = i < unmatchedCount ? sent[unmatched[i]].hashCode() : 0;
      newHashes[i] = i < newCount ? answer.place(newcomers[i]).hashCode() : 0;
    }
    if (!unmatchedById.isEmpty()) {
      unmatchedById.clear();
    }
    for (int i = 0; unmatchedCount > MAX_SCANNED && i < unmatchedCount; i++) {
      unmatchedById.put(sent[unmatched[i]].id(), i);
    }
  }

  /** Removes and returns the unmatched member that has the place's id. */
  private @Nullable Place takeUnmatched(Place[] sent, Place place, int hash) {
    boolean mapped = !unmatchedById.isEmpty();
    int at = mapped ? unmatchedById.getOrDefault(place.id(), -1) : scanFor(sent, place, hash);
    if (at < 0) {
      return null;
    }
    Place before = sent[unmatched[at]];
    hashes[at] = hashes[firstUnmatched];
    unmatched[at] = unmatched[firstUnmatched++];
    if (mapped) {
      unmatchedById.put(sent[unmatched[at]].id(), at);
      unmatchedById.remove(place.id());
    }
    return before;
  }

  private int scanFor(Place[] sent, Place place, int hash) {
    for (int i = firstUnmatched; i < unmatchedCount; i++) {
      if (hashes[i] == hash && sent[unmatched[i]].hasSameId(place)) {
        return i;
      }
    }
    return -1;
  }

  private static <T> List<T> append(@Nullable List<T> list, T element) {
    List<T> into = list == null ? new ArrayList<>() : list;
    into.add(element);
    return into;
  }

  private static <T> List<T> sorted(@Nullable List<T> list, Comparator<T> order) {
    if (list == null) {
      return List.of();
    }
    if (list.size() == 1) {
      return List.of(list.get(0));
    }
    list.sort(order);
    return Collections.unmodifiableList(list);
  }
}
