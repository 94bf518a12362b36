package io.nearcast.app.streams;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.nearcast.app.access.HttpError;
import io.nearcast.formats.Json;
import io.nearcast.topology.routing.ViewRecord;
import jakarta.servlet.WriteListener;
import jakarta.servlet.http.HttpServletResponse;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.ee10.servlet.HttpOutput;
import org.jspecify.annotations.Nullable;

/** A {@link Channel} that sends server-sent events with the servlet API's non-blocking writes. */
public final class EventChannel implements Channel, WriteListener {
  /** Completes to end the request. Before the stream opens it fails, to set an error status. */
  public final CompletableFuture<Void> done = new CompletableFuture<>();

  private final HttpServletResponse response;
  private final boolean wantsViews;
  private Runnable sent = () -> {};
  private Runnable broken = () -> {};
  private @Nullable HttpOutput out;
  private boolean begun; // Whether the first view, which ends the snapshots, was sent.
  private boolean writing = true;
  private @Nullable HttpError closing;
  private boolean sentCloseEvent;

  public EventChannel(HttpServletResponse response, boolean wantsViews) {
    this.response = response;
    this.wantsViews = wantsViews;
  }

  @Override
  public void open(Runnable onSent, Runnable onBroken) {
    try {
      synchronized (this) {
        if (done.isDone()) {
          return;
        }
        sent = onSent;
        broken = onBroken;
        response.setContentType("text/event-stream");
        response.setHeader("X-Accel-Buffering", "no");
        response.setHeader("Connection", "close");
        out = (HttpOutput) response.getOutputStream();
        out.setWriteListener(this);
      }
    } catch (IOException | IllegalStateException e) {
      onError(e);
    }
  }

  @Override
  public void send(List<ViewRecord> records) {
    ByteArrayOutputStream text = new ByteArrayOutputStream(512);
    // A line that starts with a colon is an SSE comment. A bare colon is the heartbeat.
    if (!begun || records.isEmpty()) {
      add(text, begun ? ":" : ": open", new byte[0]);
    }
    for (ViewRecord record : records) {
      if (record.kind() != ViewRecord.Kind.VIEW) {
        add(text, "data: ", record.json());
        continue;
      }
      if (wantsViews) {
        byte[] view = record.json().length == 0 ? Json.bytes(null) : record.json();
        add(text, "event: view\ndata: ", view);
      }
      if (!begun) {
        add(text, ": ready", new byte[0]);
      }
      begun = true;
    }
    write(text, /* last= */ false);
  }

  /** Appends one event. JSON escapes line ends, so the data cannot start another event. */
  private static void add(ByteArrayOutputStream text, String start, byte[] json) {
    text.writeBytes(start.getBytes(UTF_8));
    text.writeBytes(json);
    text.write('\n');
    text.write('\n');
  }

  private void write(ByteArrayOutputStream text, boolean last) {
    try {
      boolean finished;
      synchronized (this) {
        if (done.isDone() || (closing != null && !last)) {
          return;
        }
        writing = true;
        // Jetty writes a ByteBuffer directly, without keeping a 32 kB buffer for each stream.
        requireNonNull(out).write(ByteBuffer.wrap(text.toByteArray()));
        finished = out.isReady();
      }
      if (finished) {
        onWritePossible();
      }
    } catch (IOException | IllegalStateException e) {
      onError(e);
    }
  }

  @Override
  public void onWritePossible() {
    HttpError reason;
    synchronized (this) {
      writing = false;
      reason = closing;
    }
    if (reason == null) {
      sent.run();
    } else {
      finish(reason);
    }
  }

  @Override
  public void onError(Throwable cause) {
    synchronized (this) {
      done.complete(null);
    }
    broken.run();
  }

  /** Sends the reason as a last event. A client that has stopped reading just times out. */
  @Override
  public void close(HttpError reason) {
    synchronized (this) {
      closing = reason;
      if (out == null) {
        done.completeExceptionally(reason);
      }
      if (writing) {
        return;
      }
    }
    finish(reason);
  }

  private synchronized void finish(HttpError reason) {
    if (sentCloseEvent) {
      done.complete(null);
      return;
    }
    sentCloseEvent = true;
    ByteArrayOutputStream text = new ByteArrayOutputStream();
    byte[] json = Json.bytes(Json.object("error", reason.getMessage(), "status", reason.status));
    add(text, "event: closed\ndata: ", json);
    write(text, /* last= */ true);
  }
}
