package io.nearcast.app.access;

import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Who may use the HTTP API. The operator is the administrator, who may use every route. If neither
 * operator nor user tokens are set, everyone is the operator.
 *
 * @param readToken a token that gives access to every GET of the operator
 * @param metricsToken a token that gives access to {@code /metrics} only
 * @param origins the origins of other sites whose pages may call the API (CORS)
 * @param userRate the most requests and positions that a user may send per second
 * @param userStreams the most result streams that a user may have open
 * @param streams the most result streams that this instance may have open
 */
public record AccessSettings(
    @Nullable String operatorToken,
    @Nullable String readToken,
    @Nullable String metricsToken,
    @Nullable UserTokens userTokens,
    Set<String> origins,
    double userRate,
    int userStreams,
    int streams) {
  public static final AccessSettings OPEN =
      new AccessSettings(null, null, null, null, Set.of(), 10, 8, 10_000);

  public boolean needsTokens() {
    return operatorToken != null || readToken != null || userTokens != null;
  }
}
