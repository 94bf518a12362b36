package io.nearcast.engine.users;

import static java.util.Objects.requireNonNull;

import io.nearcast.engine.Position;
import io.nearcast.engine.Query;
import io.nearcast.engine.ZoneEvents;
import io.nearcast.engine.source.Answer;
import io.nearcast.engine.source.SavedVisits;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The stored state of one user, from which an engine restores it.
 *
 * @param queries null for the default queries
 * @param position null if the user has only queries
 * @param seenAt when the position arrived
 * @param sent each query's last result, by query name
 */
public record SavedUser(
    String id,
    @Nullable List<Query> queries,
    @Nullable Position position,
    long seenAt,
    Map<String, Sent> sent) {

  /** The last result of a query, and if that is a zone query, its visits. */
  public record Sent(long seq, List<Member> members, @Nullable SavedVisits visits) {
    public Sent(long seq, List<Member> members) {
      this(seq, members, null);
    }

    public Sent withVisits(@Nullable SavedVisits others) {
      return new Sent(seq, members, others);
    }

    /** What the end of the query reports, if it is a zone query. */
    public @Nullable ZoneEvents eventsOfEnd() {
      if (visits == null) {
        return null;
      }
      Map<String, Long> since = visits.since();
      List<ZoneEvents.Exit> exits =
          members.stream()
              .map(Member::id)
              .sorted()
              .filter(since::containsKey)
              .map(
                  id ->
                      new ZoneEvents.Exit(
                          id, ZoneEvents.Reason.ENDED, requireNonNull(since.get(id))))
              .toList();
      return new ZoneEvents(Map.of(), exits, List.of());
    }

    /** Creates a placeholder for each member: a place with its id that equals no real place. */
    Place[] placeholders() {
      return members.stream()
          .map(member -> Place.of(member.id(), new Point(Double.NaN, Double.NaN)))
          .toArray(Place[]::new);
    }

    /** Replaces the placeholder of each member that the answer has unchanged by the real place. */
    void resolvePlaceholders(
        Place[] placeholders, Answer answer, ToLongFunction<Place> fingerprint) {
      Map<String, Place> current =
          IntStream.range(0, answer.size())
              .mapToObj(answer::place)
              .collect(Collectors.toMap(Place::id, place -> place));
      for (int i = 0; i < placeholders.length; i++) {
        Place place = current.get(members.get(i).id());
        placeholders[i] =
            place != null && members.get(i).fingerprint() == fingerprint.applyAsLong(place)
                ? place
                : placeholders[i];
      }
    }
  }

  /** A member, with the {@link StateSink#fingerprint} of the place as it was reported. */
  public record Member(String id, long fingerprint) {}
}
