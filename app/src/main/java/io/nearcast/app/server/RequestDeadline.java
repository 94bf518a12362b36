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
 * The time limit for an HTTP request to arrive. {@link RequestBodies} enforces it for the body.
 * This class closes connections with late headers, which Jetty keeps open while bytes trickle in.
 */
public final class RequestDeadline {
  static final long NANOS = TimeUnit.SECONDS.toNanos(10);
  static final String TOO_SLOW = "the request's head and body did not arrive within 10 s";

  private RequestDeadline() {}

  /** Checks the connector's connections every second, until the connector stops. */
  public static void watch(ServerConnector connector) {
    connector.getConnectedEndPoints().stream()
        .filter(RequestDeadline::isLate)
        .forEach(RequestDeadline::refuse);
    connector.getScheduler().schedule(() -> watch(connector), 1, TimeUnit.SECONDS);
  }

  private static boolean isLate(EndPoint endPoint) {
    return endPoint.getConnection() instanceof HttpConnection http
        && !http.getParser().isStart()
        && http.getParser().inHeaderState()
        && System.nanoTime() - http.getParser().getBeginNanoTime() > NANOS;
  }

  private static void refuse(EndPoint endPoint) {
    String body = new String(Json.bytes(Json.object("error", TOO_SLOW)), UTF_8);
    String response =
        "HTTP/1.1 408 Request Timeout\r\nContent-Type: application/json\r\nConnection: close\r\nContent-Length: "
            + body.length()
            + "\r\n\r\n"
            + body;
    try {
      endPoint.flush(ByteBuffer.wrap(response.getBytes(UTF_8)));
    } catch (IOException e) {
      // The client has already disconnected.
    }
    endPoint.close();
  }
}
