package io.nearcast.app.access;

import static java.util.Objects.requireNonNull;

import io.javalin.http.Context;
import io.nearcast.formats.BadRecord;
import org.jspecify.annotations.Nullable;

/**
 * Who sent a request.
 *
 * @param user the subject of a user's own token; null for the operator, who may do anything
 * @param expiresAt in epoch milliseconds
 */
public record Caller(@Nullable String user, long expiresAt, boolean maySetQueries) {
  public static final Caller OPERATOR = new Caller(null, Long.MAX_VALUE, true);

  static final String ATTRIBUTE = "nearcast.caller";

  /** Of a request that has passed the {@link AccessFilter}. */
  public static Caller of(Context request) {
    return requireNonNull(request.attribute(ATTRIBUTE));
  }

  public boolean isOperator() {
    return user == null;
  }

  /** Returns the id, unless this is another user. */
  public String mustBe(String id) {
    if (user != null && !user.equals(id)) {
      throw new HttpError(403, "this token is for the user " + BadRecord.quote(user) + " alone");
    }
    return id;
  }

  public void mustBeOperator(String what) {
    if (user != null) {
      throw new HttpError(403, "a user's token may not " + what);
    }
  }
}
