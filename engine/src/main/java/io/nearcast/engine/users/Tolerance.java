package io.nearcast.engine.users;

import io.nearcast.engine.Query;
import io.nearcast.engine.source.Answer;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.search.SearchCounters;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Turns an exact answer into that of a query with a tolerance. */
final class Tolerance {
  private Tolerance() {}

  /**
   * Keeps the members that still qualify, fills free seats with the nearest outsiders, and then
   * replaces the farthest member for as long as an outsider is nearer by more than the tolerance.
   * Only a place of the exact answer can be the nearest outsider.
   *
   * @return whether the answer now differs from the exact one
   */
  static boolean apply(StandingQuery standing, Answer answer, SearchCounters work) {
    Query query = standing.query();
    Set<String> exact = new HashSet<>();
    for (int i = 0; i < answer.size(); i++) {
      exact.add(answer.place(i).id());
    }
    Set<String> staying = new HashSet<>();
    List<Neighbour> lingering = new ArrayList<>();
    for (Place member : standing.sent()) {
      if (exact.contains(member.id())) {
        staying.add(member.id());
        continue;
      }
      Neighbour now = answer.lookAgain(member);
      if (now != null && standing.filter().accepts(now.place())) {
        work.distancesComputed++;
        if (query.allows(now.distance())) {
          lingering.add(now);
        }
      }
    }
    lingering.sort(Neighbour.NEAREST_FIRST);
    answer.sort();

    // The nearest lingerer contests the seat of the farthest newcomer, and so on inwards.
    int kept = 0;
    for (int seat = answer.size() - 1; seat >= 0 && kept < lingering.size(); seat--) {
      if (!staying.contains(answer.place(seat).id())) {
        Neighbour member = lingering.get(kept);
        if (member.distance() - answer.distance(seat) > query.tolerance()) {
          break;
        }
        answer.replace(seat, member);
        kept++;
      }
    }
    answer.sort();
    return kept > 0;
  }
}
