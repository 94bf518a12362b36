package io.nearcast.engine.users;

import io.nearcast.engine.Position;
import io.nearcast.engine.live.Deadlines;
import io.nearcast.engine.source.Headings;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One user's latest position and standing queries. */
public final class User extends Deadlines.Item {
  private StandingQuery[] queries = {};
  private boolean hasOwnQueries; // False if the user has the default queries.
  private boolean located;
  private double x;
  private double y;
  private long time;

  /** The heading, packed by {@link Headings#pack}. */
  private char heading;

  /** The last quota round (a call of Engine.advance) credited here, and the steps still unpaid. */
  int round;

  int debt;

  /** The steps that the user's queries have spent on place changes in that round. */
  int changeSteps;

  /** While the user is throttled, the queries that wait for their turn, in order. */
  @Nullable Set<StandingQuery> deferred;

  public User(String id) {
    super(id);
  }

  public void locate(Position position) {
    located = true;
    x = position.x();
    y = position.y();
    time = position.time();
    heading = (char) Headings.pack(position.heading());
  }

  /** The latest position, which the user must have. */
  public Position position() {
    return new Position(id, x, y, time, heading());
  }

  public void forgetPosition() {
    located = false;
  }

  void assign(StandingQuery[] queries, boolean own) {
    this.queries = queries;
    hasOwnQueries = own;
  }

  StandingQuery[] queries() {
    return queries;
  }

  @Nullable StandingQuery query(String name) {
    for (StandingQuery standing : queries) {
      if (standing.query().name().equals(name)) {
        return standing;
      }
    }
    return null;
  }

  public boolean hasOwnQueries() {
    return hasOwnQueries;
  }

  public boolean isLocated() {
    return located;
  }

  double x() {
    return x;
  }

  double y() {
    return y;
  }

  double heading() {
    return Headings.unpack(heading);
  }

  public long time() {
    return time;
  }

  public boolean hasZoneQuery() {
    for (StandingQuery standing : queries) {
      if (standing.query().zone() != null) {
        return true;
      }
    }
    return false;
  }

  /**
   * Whether a zone query has yet to evaluate the latest position. One that has failed does not
   * count.
   */
  public boolean isBehind() {
    for (StandingQuery standing : queries) {
      if (standing.tracker().isBehind() && located && !standing.hasFailed()) {
        return true;
      }
    }
    return false;
  }
}
