package io.nearcast.app.access;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.javalin.http.Context;
import io.nearcast.formats.BadRecord;
import java.security.MessageDigest;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Checks the host, origin and token of every HTTP request, because positions are personal data.
 *
 * <p>Without tokens the server listens on loopback, and the danger is a web page in the user's
 * browser. The page could post from another origin, or point its own host name at 127.0.0.1 (DNS
 * rebinding) and read. With tokens, such a page has no token to send, so any host name is accepted.
 *
 * <p>The operator's (admin) token opens every route, and the read token every GET. A user's token
 * gives access only to the routes listed here. Each of these routes calls {@link Caller#mustBe} on
 * the same id that it then uses.
 */
public final class AccessFilter {
  private static final Pattern LOOPBACK_HOST =
      Pattern.compile("(?i)(localhost|127(\\.[0-9]{1,3}){3}|\\[::1])(:[0-9]+)?");
  private static final Pattern STREAM = Pattern.compile("GET /users/[^/]+/(events|socket)/?");
  private static final Pattern USER_ROUTES =
      Pattern.compile(STREAM.pattern() + "|(GET|DELETE) /users/[^/]+|POST /positions");
  private static final Pattern QUERIES = Pattern.compile("(PUT|DELETE) /users/[^/]+/queries");

  private final AccessSettings settings;
  private final RateLimiter rates;
  private final RequestsInProgress inProgress = new RequestsInProgress();
  private final Predicate<String> isOpenPath;

  /** Open paths, such as health checks and the map's files, hold no data and need no token. */
  public AccessFilter(AccessSettings settings, RateLimiter rates, Predicate<String> isOpenPath) {
    this.settings = settings;
    this.rates = rates;
    this.isOpenPath = isOpenPath;
  }

  public static boolean isStreamPath(String path) {
    return STREAM.matcher("GET " + path).matches();
  }

  public void check(Context request) {
    String host = Objects.toString(request.header("Host"), "");
    if (!settings.needsTokens() && !LOOPBACK_HOST.matcher(host).matches()) {
      throw new HttpError(
          403,
          "the Host header must be localhost or a loopback address; to be reached by another name, set NEARCAST_TOKEN");
    }
    String method = request.req().getMethod().replace("HEAD", "GET");
    // Browsers let any page read a WebSocket, so its handshake is checked like a write.
    checkOrigin(request, host, method.equals("GET") && request.header("Sec-WebSocket-Key") == null);
    if (method.equals("OPTIONS") && request.header("Access-Control-Request-Method") != null) {
      request
          .status(204)
          .header("Access-Control-Allow-Methods", "GET, POST, PUT, DELETE")
          .header("Access-Control-Allow-Headers", "Authorization, Content-Type, Last-Event-ID")
          .header("Access-Control-Max-Age", "7200")
          .skipRemainingHandlers();
    } else if (!(method.equals("GET") && isOpenPath.test(request.path()))) {
      request.attribute(Caller.ATTRIBUTE, authorize(request, method + " " + request.path()));
    }
  }

  private void checkOrigin(Context request, String host, boolean onlyReads) {
    String origin = request.header("Origin");
    if (!settings.origins().isEmpty()) {
      request.header("Vary", "Origin");
    }
    if (origin == null
        || origin.equalsIgnoreCase("http://" + host)
        || origin.equalsIgnoreCase("https://" + host)) {
      return;
    }
    if (settings.origins().contains(origin) || settings.origins().contains("*")) {
      request.header("Access-Control-Allow-Origin", origin);
    } else if (!onlyReads) {
      throw new HttpError(
          403,
          "a page of another origin may not write here, unless --allow-origin names it. The Origin is "
              + BadRecord.quote(origin)
              + ", and the Host "
              + BadRecord.quote(host)
              + ". A proxy must pass the browser's Host on, as nginx does with: proxy_set_header Host $http_host");
    }
  }

  private Caller authorize(Context request, String route) {
    if (!settings.needsTokens()) {
      return Caller.OPERATOR;
    }
    String header = Objects.toString(request.header("Authorization"), "");
    String bearer =
        header.regionMatches(true, 0, "Bearer ", 0, 7) ? header.substring(7).strip() : "";
    if (matchesSecret(settings.operatorToken(), bearer)
        || (route.equals("GET /metrics") && matchesSecret(settings.metricsToken(), bearer))) {
      return Caller.OPERATOR;
    }
    if (matchesSecret(settings.readToken(), bearer)) {
      return route.startsWith("GET ") ? Caller.READER : Caller.READER.mustWrite();
    }
    if (matchesSecret(settings.metricsToken(), bearer)) {
      throw new HttpError(403, "this token opens only /metrics");
    }
    // A URL ends up in logs and histories, so the operator's token is never taken from one.
    String token =
        bearer.isEmpty() && STREAM.matcher(route).matches()
            ? request.queryParam("access_token")
            : bearer;
    UserTokens users = settings.userTokens();
    if (users == null || token == null || token.isEmpty()) {
      throw new HttpError(
          401,
          "send "
              + (users == null ? "the token of NEARCAST_TOKEN" : "a token")
              + " as \"Authorization: Bearer TOKEN\"");
    }
    Caller caller = users.check(token, System.currentTimeMillis());
    rates.charge(caller);
    if (QUERIES.matcher(route).matches()) {
      if (!caller.maySetQueries()) {
        throw new HttpError(403, "a user's token needs the scope \"queries\" to set queries");
      }
    } else if (!USER_ROUTES.matcher(route).matches()) {
      caller.mustBeOperator("use this route");
    }
    if (!STREAM.matcher(route).matches()) {
      inProgress.add(requireNonNull(caller.user()), request);
    }
    return caller;
  }

  private static boolean matchesSecret(@Nullable String secret, String presented) {
    return secret != null
        && MessageDigest.isEqual(secret.getBytes(UTF_8), presented.getBytes(UTF_8));
  }
}
