package io.nearcast.app.access;

import static java.util.Objects.requireNonNull;

import io.javalin.http.Context;
import io.nearcast.formats.BadRecord;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The authenticated sender of an HTTP request.
 *
 * @param user the subject of a user's token, or null for the operator, who may do anything
 * @param expiresAt when the token expires, in epoch milliseconds
 * @param mayWrite false for the holder of the read token, who may read what the operator may
 * @param claims the claims of --claim-properties by name, with null for one that the token lacks
 */
public record Caller(
    @Nullable String user,
    long expiresAt,
    boolean maySetQueries,
    boolean mayWrite,
    Map<String, @Nullable Object> claims) {
  public static final Caller OPERATOR = new Caller(null, Long.MAX_VALUE, true);

  static final Caller READER =
      new Caller(null, Long.MAX_VALUE, /* maySetQueries= */ false, /* mayWrite= */ false, Map.of());
  static final String ATTRIBUTE = "nearcast.caller";

  public Caller(@Nullable String user, long expiresAt, boolean maySetQueries) {
    this(user, expiresAt, maySetQueries, /* mayWrite= */ true, Map.of());
  }

  /** Returns the caller of a request that has passed the {@link AccessFilter}. */
  public static Caller of(Context request) {
    return requireNonNull(request.attribute(ATTRIBUTE));
  }

  public boolean isOperator() {
    return user == null;
  }

  /** Returns the id if the caller is that user or the operator, and otherwise throws a 403. */
  public String mustBe(String id) {
    if (user != null && !user.equals(id)) {
      throw new HttpError(403, "this token is for the user " + BadRecord.quote(user) + " alone");
    }
    return id;
  }

  public Caller mustWrite() {
    if (!mayWrite) {
      throw new HttpError(403, "this token may only read");
    }
    return this;
  }

  public void mustBeOperator(String what) {
    if (user != null) {
      throw new HttpError(403, "a user's token may not " + what);
    }
  }
}
