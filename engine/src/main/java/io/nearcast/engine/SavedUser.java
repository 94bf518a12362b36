package io.nearcast.engine;

import io.nearcast.index.Internal;
import io.nearcast.index.Place;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * What a {@link StateSink} heard of one user.
 *
 * @param queries null for the default query
 * @param position null if the user has only queries
 * @param seenAt when the position arrived
 * @param sent by query name
 */
@Internal
public record SavedUser(
    String id,
    @Nullable List<Query> queries,
    @Nullable Position position,
    long seenAt,
    Map<String, Sent> sent) {

  /** The last result of a query. */
  public record Sent(long seq, List<Member> members) {}

  /** A member, with a test of whether a place is still as it was reported. */
  public record Member(String id, Predicate<Place> isUnchanged) {}
}
