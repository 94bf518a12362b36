package io.nearcast.engine.users;

import io.nearcast.engine.Position;
import io.nearcast.engine.Query;
import io.nearcast.engine.Result;
import io.nearcast.engine.source.RegionSummary;
import io.nearcast.engine.source.SearchStart;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.geometry.QueryPoint;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A user's current position and the state of its queries, for an HTTP read. */
public record UserView(Position position, List<QueryView> queries) {

  /**
   * The state of one query.
   *
   * @param seq the sequence number of its last result
   * @param region null if no safe region is kept
   * @param searches how many searches the query has needed
   */
  public record QueryView(
      Query query,
      long seq,
      @Nullable RegionSummary region,
      @Nullable SearchStart searchStart,
      int searches) {}

  public static UserView of(User user) {
    return new UserView(
        user.position(),
        Stream.of(user.queries())
            .map(
                standing ->
                    new QueryView(
                        standing.query(),
                        standing.seq(),
                        standing.tracker().regionSummary(),
                        standing.tracker().searchStart(),
                        standing.tracker().searches()))
            .toList());
  }

  /** The members last sent, as a snapshot; null if the query has ended or sent nothing. */
  public static @Nullable Result snapshot(User user, String query, Metric metric) {
    StandingQuery standing = user.query(query);
    if (standing == null || standing.seq() == 0) {
      return null;
    }
    QueryPoint from = QueryPoint.of(metric).at(user.x(), user.y());
    return standing
        .tracker()
        .describe(
            new Result(
                user.id,
                query,
                standing.seq(),
                Result.Type.SNAPSHOT,
                user.time(),
                standing.members(from).sorted(Neighbour.NEAREST_FIRST).toList(),
                List.of(),
                List.of(),
                standing.order()));
  }

  /**
   * A query whose answer holds a place.
   *
   * @param since null unless it is a zone query
   */
  public record Holder(String query, @Nullable Long since) {}

  /** The user's queries whose last results hold the place, or only the one that has the name. */
  public static List<Holder> holders(User user, String place, @Nullable String name) {
    List<Holder> holders = new ArrayList<>(0);
    for (StandingQuery standing : user.queries()) {
      if (standing.holds(place) && (name == null || name.equals(standing.query().name()))) {
        holders.add(new Holder(standing.query().name(), standing.tracker().since(place)));
      }
    }
    return holders;
  }
}
