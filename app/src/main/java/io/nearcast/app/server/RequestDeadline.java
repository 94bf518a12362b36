package io.nearcast.app.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.formats.Json;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.TimeUnit;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.server.internal.HttpConnection;

/**
 * The time for a request to arrive. {@link RequestBodies} holds a body to it. This class closes the
 * connections whose head is late, which Jetty would keep for as long as some byte comes now and
 * then.
 */
public final class RequestDeadline {
  static final long NANOS = TimeUnit.SECONDS.toNanos(10);
  static final String TOO_SLOW = "the request's head and body did not arrive within 10 s";

  private RequestDeadline() {}

  /** Looks at the connector's connections each second, until it stops. */
  public static void watch(ServerConnector connector) {
    connector.getConnectedEndPoints().stream()
        .filter(RequestDeadline::isLate)
        .forEach(RequestDeadline::refuse);
    connector.getScheduler().schedule(() -> watch(connector), 1, TimeUnit.SECONDS);
  }

  private static boolean isLate(EndPoint end) {
    return end.getConnection() instanceof HttpConnection http
        && !http.getParser().isStart()
        && http.getParser().inHeaderState()
        && System.nanoTime() - http.getParser().getBeginNanoTime() > NANOS;
  }

  private static void refuse(EndPoint end) {
    String body = new String(Json.bytes(Json.object("error", TOO_SLOW)), UTF_8);
    String response =
        "HTTP/1.1 408 Request Timeout\r\nContent-Type: application/json\r\nConnection: close\r\nContent-Length: "
            + body.length()
            + "\r\n\r\n"
            + body;
    try {
      end.flush(ByteBuffer.wrap(response.getBytes(UTF_8)));
    } catch (IOException e) {
      // The caller has gone.
    }
    end.close();
  }
}
