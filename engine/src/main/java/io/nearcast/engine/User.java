package io.nearcast.engine;

import org.jspecify.annotations.Nullable;

/** One user's latest position and standing queries. */
final class User extends Deadlines.Item {
  StandingQuery[] queries = {};
  boolean hasOwnQueries;
  boolean located;
  double x;
  double y;
  long time;

  User(String id) {
    super(id);
  }

  @Nullable StandingQuery query(String name) {
    for (StandingQuery standing : queries) {
      if (standing.query.name().equals(name)) {
        return standing;
      }
    }
    return null;
  }
}
