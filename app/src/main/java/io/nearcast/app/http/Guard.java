package io.nearcast.app.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.javalin.http.Context;
import java.security.MessageDigest;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Keeps positions, which are personal data, from those who should not see or write them.
 *
 * <p>Without a token the server is on loopback, and the danger is a web page in the user's browser:
 * it could post here from another origin, or point a name of its own at 127.0.0.1 and read. With a
 * token, such a page has nothing to send, so any host name is accepted.
 */
final class Guard {
  private static final Pattern LOOPBACK_HOST =
      Pattern.compile("(?i)(localhost|127(\\.[0-9]{1,3}){3}|\\[::1])(:[0-9]+)?");

  private final byte @Nullable [] authorization;
  private final Predicate<String> isOpenPath;

  /**
   * The open paths hold no data, so that probes, and the page that asks for the token, need none.
   */
  Guard(@Nullable String token, Predicate<String> isOpenPath) {
    authorization = token == null ? null : token.getBytes(UTF_8);
    this.isOpenPath = isOpenPath;
  }

  void check(Context request) {
    String host = Objects.toString(request.header("Host"), "");
    if (authorization == null && !LOOPBACK_HOST.matcher(host).matches()) {
      throw new HttpError(
          403,
          "the Host header must be localhost or a loopback address; to be reached by another name, set NEARCAST_TOKEN");
    }
    boolean reads =
        request.req().getMethod().equals("GET") || request.req().getMethod().equals("HEAD");
    String origin = request.header("Origin");
    if (!reads
        && origin != null
        && !origin.equalsIgnoreCase("http://" + host)
        && !origin.equalsIgnoreCase("https://" + host)) {
      throw new HttpError(403, "a page of another origin may not write here");
    }
    if (authorization != null
        && !(reads && isOpenPath.test(request.path()))
        && !MessageDigest.isEqual(authorization, bearer(request))) {
      request.header("WWW-Authenticate", "Bearer");
      throw new HttpError(
          401, "send the token of NEARCAST_TOKEN as \"Authorization: Bearer TOKEN\"");
    }
  }

  private static byte[] bearer(Context request) {
    String header = Objects.toString(request.header("Authorization"), "");
    return (header.regionMatches(true, 0, "Bearer ", 0, 7) ? header.substring(7).strip() : "")
        .getBytes(UTF_8);
  }
}
