package io.nearcast.engine.users;

import io.nearcast.engine.Position;
import io.nearcast.engine.Query;
import io.nearcast.engine.Result;
import io.nearcast.engine.source.RegionSummary;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.geometry.QueryPoint;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A user as its engine holds it, for people to look at. */
public record UserView(Position position, List<QueryView> queries) {

  /**
   * One query.
   *
   * @param seq of its last result
   * @param region null if none is kept
   * @param searches how often this query has gone to the tree
   */
  public record QueryView(Query query, long seq, @Nullable RegionSummary region, int searches) {}

  public static UserView of(User user) {
    return new UserView(
        new Position(user.id, user.x(), user.y(), user.time(), user.heading()),
        Stream.of(user.queries())
            .map(
                standing ->
                    new QueryView(
                        standing.query(),
                        standing.seq(),
                        standing.tracker().area(),
                        standing.tracker().searches()))
            .toList());
  }

  /** Null if the query has no result that stands. */
  public static @Nullable Result snapshot(User user, String query, Metric metric) {
    StandingQuery standing = user.query(query);
    return standing == null || standing.seq() == 0
        ? null
        : snapshot(standing, QueryPoint.of(metric).at(user.x(), user.y()));
  }

  /** Whether its next result is needed to know what its reader holds. */
  public static boolean isPending(User user, String query) {
    StandingQuery standing = user.query(query);
    return standing != null && standing.seq() > 0 && !standing.isAnswered();
  }

  private static Result snapshot(StandingQuery standing, QueryPoint probe) {
    List<Neighbour> members = standing.members(probe).sorted(Neighbour.NEAREST_FIRST).toList();

    return new Result(
        standing.user().id,
        standing.query().name(),
        standing.seq(),
        Result.Type.SNAPSHOT,
        standing.user().time(),
        members,
        List.of(),
        List.of(),
        standing.order());
  }
}
