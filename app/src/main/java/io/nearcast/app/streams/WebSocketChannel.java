package io.nearcast.app.streams;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.app.access.HttpError;
import io.nearcast.formats.Json;
import io.nearcast.topology.routing.ViewRecord;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.eclipse.jetty.websocket.api.Callback;
import org.eclipse.jetty.websocket.api.Session;

/** A {@link Channel} that sends each result as a WebSocket text message, and pings the client. */
public final class WebSocketChannel implements Channel {
  /** A close code is this base plus the HTTP status of the reason. */
  private static final int CLOSE_CODES = 4000;

  /** Further error messages are dropped while this many are still waiting to be sent. */
  private static final int MAX_PENDING_ERRORS = 16;

  static final long PONG_TIMEOUT_MILLIS = 20_000;
  private static final long BETWEEN_PINGS_MILLIS = 5000;

  private final Session session;
  private volatile boolean awaitsPong;

  /** Only the timer thread of {@link LiveStreams} uses this field. */
  private long pingedAt;

  private final AtomicInteger pendingErrors = new AtomicInteger();
  private volatile Runnable sent = () -> {};
  private volatile Runnable broken = () -> {};

  public WebSocketChannel(Session session) {
    this.session = session;
  }

  @Override
  public void open(Runnable onSent, Runnable onBroken) {
    sent = onSent;
    broken = onBroken;
    onSent.run();
  }

  @Override
  public void send(List<ViewRecord> records) {
    List<ViewRecord> results =
        records.stream().filter(record -> record.kind() != ViewRecord.Kind.VIEW).toList();
    Callback last = Callback.from(sent, failure -> broken.run());
    if (results.isEmpty()) {
      last.succeed();
    }
    for (int i = 0; i < results.size(); i++) {
      session.sendText(
          new String(results.get(i).json(), UTF_8), i == results.size() - 1 ? last : Callback.NOOP);
    }
  }

  @Override
  public boolean checkAlive(long now) {
    if (!awaitsPong && now - pingedAt >= BETWEEN_PINGS_MILLIS) {
      awaitsPong = true;
      pingedAt = now;
      session.sendPing(ByteBuffer.allocate(0), Callback.NOOP);
    }
    return !awaitsPong || now - pingedAt <= PONG_TIMEOUT_MILLIS;
  }

  @Override
  public boolean detectsDeadClients() {
    return true;
  }

  public void markAlive() {
    awaitsPong = false;
  }

  /** Tells the client what was wrong with one of its messages. The stream stays open. */
  public void sendError(int status, String reason) {
    if (pendingErrors.get() < MAX_PENDING_ERRORS) {
      pendingErrors.incrementAndGet();
      session.sendText(
          new String(Json.bytes(Json.object("error", reason, "status", status)), UTF_8),
          Callback.from(pendingErrors::decrementAndGet, failure -> {}));
    }
  }

  @Override
  public void close(HttpError reason) {
    session.close(CLOSE_CODES + reason.status, reason.getMessage(), Callback.NOOP);
  }
}
