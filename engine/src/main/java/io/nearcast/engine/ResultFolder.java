package io.nearcast.engine;

import io.nearcast.index.Neighbour;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Rebuilds each query's answer from its results, and detects gaps. Not thread-safe. */
public final class ResultFolder {
  public enum Outcome {
    APPLIED,
    /** A delta that was seen before. It changed nothing. */
    DUPLICATE,
    /**
     * A delta whose predecessor is missing. The answer is unknown until the next snapshot. To get
     * one, send the user's queries record again.
     */
    GAP
  }

  private record Key(String user, String query) {}

  private static final class FoldedAnswer {
    final Map<String, Neighbour> members = new LinkedHashMap<>();
    long seq;
  }

  private final Map<Key, FoldedAnswer> answers = new HashMap<>();

  public Outcome apply(Result result) {
    Key key = new Key(result.user(), result.query());
    if (result.type() == Result.Type.END) {
      answers.remove(key);
      return Outcome.APPLIED;
    }
    FoldedAnswer answer = answers.get(key);
    if (result.type() == Result.Type.SNAPSHOT) {
      answer = new FoldedAnswer();
      answers.put(key, answer);
    } else if (answer == null || result.seq() > answer.seq + 1) {
      answers.remove(key);
      return Outcome.GAP;
    } else if (result.seq() <= answer.seq) {
      return Outcome.DUPLICATE;
    }
    Map<String, Neighbour> members = answer.members;
    answer.seq = result.seq();
    result.removed().forEach(members::remove);
    result.added().forEach(member -> members.put(member.id(), member));
    result.updated().forEach(member -> members.put(member.id(), member));
    if (result.order() != null) {
      for (String id : result.order()) {
        Neighbour member = members.remove(id);
        if (member != null) {
          members.put(id, member);
        }
      }
    }
    return Outcome.APPLIED;
  }

  /**
   * The query's members: by rank if it is ordered, otherwise as they arrived. Each distance is as
   * of the result that last named the member. Absent before a snapshot, and after an end or a gap.
   */
  public Optional<List<Neighbour>> answer(String user, String query) {
    return Optional.ofNullable(answers.get(new Key(user, query)))
        .map(answer -> List.copyOf(answer.members.values()));
  }
}
