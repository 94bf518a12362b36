package io.nearcast.app.streams;

import io.nearcast.app.access.Caller;
import io.nearcast.app.access.HttpError;
import io.nearcast.topology.routing.ViewRecord;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One client's stream of a user's results. Records that the connection cannot take yet are queued
 * here, up to a limit, so a slow client delays nobody else. The channel is called without the lock.
 */
public final class LiveStream implements Subscription.Reader {
  static final int MAX_QUEUED_BYTES = 4 << 20;

  /** The size limit for the snapshots of all of a user's queries, which arrive together. */
  public static final int MAX_ANSWER_BYTES = 32 << 20;

  /** A stream may queue this much even when the budget shared by all streams is spent. */
  static final int GUARANTEED_BYTES = 16 << 10;

  private static final int RECORD_OVERHEAD_BYTES = 64;

  /** Idle streams send heartbeats, because only a write reveals that a client is gone. */
  private static final long HEARTBEAT_MILLIS = 5000;

  private final Caller caller;
  private final Channel channel;
  private final AtomicLong spareBytes;
  private final Consumer<LiveStream> onEnd;
  final long openedAt;
  private List<ViewRecord> queue = new ArrayList<>();
  private long queuedBytes;
  private long sendingBytes;

  /** The size of the initial snapshots until they have been sent, and then 0. */
  private long answerBytes;

  private boolean answered; // Whether the first view, which ends the snapshots, has arrived.
  private boolean busy = true; // Whether the channel is not yet open, or is still sending.
  private boolean pumping;
  private boolean heartbeatDue;
  private boolean ended;
  private long lastActive;
  private boolean active; // Whether anything was sent since the last tick.

  /** {@code spareBytes} is the memory budget that all streams of this instance share. */
  LiveStream(
      Caller caller, Channel channel, AtomicLong spareBytes, Consumer<LiveStream> onEnd, long now) {
    this.caller = caller;
    this.channel = channel;
    this.spareBytes = spareBytes;
    this.onEnd = onEnd;
    openedAt = lastActive = now;
  }

  @Override
  public void take(ViewRecord record) {
    boolean opens;
    boolean overfull;
    synchronized (this) {
      if (ended) {
        return;
      }
      long held = queuedBytes + sendingBytes;
      overfull =
          held > (answered ? MAX_QUEUED_BYTES + answerBytes : MAX_ANSWER_BYTES)
              || (held > (answered ? GUARANTEED_BYTES : MAX_QUEUED_BYTES) && spareBytes.get() < 0);
      queue.add(record);
      queuedBytes += record.json().length + RECORD_OVERHEAD_BYTES;
      spareBytes.addAndGet(-record.json().length - RECORD_OVERHEAD_BYTES);
      opens = !answered && record.kind() == ViewRecord.Kind.VIEW;
      answered |= opens;
      answerBytes = opens ? queuedBytes : answerBytes;
    }
    if (overfull) {
      end(new HttpError(503, "the reader fell too far behind; connect again for new snapshots"));
    } else if (!endIfTokenExpired(System.currentTimeMillis()) && opens) {
      channel.open(this::sent, this::onDisconnect);
    } else {
      pump();
    }
  }

  private void sent() {
    synchronized (this) {
      spareBytes.addAndGet(sendingBytes);
      answerBytes = sendingBytes > 0 ? 0 : answerBytes;
      sendingBytes = 0;
      busy = false;
    }
    pump();
  }

  /** Whether the client could be long gone without the channel having noticed. */
  boolean mayBeAbandoned(long now) {
    return !channel.detectsDeadClients() && now - openedAt > WebSocketChannel.PONG_TIMEOUT_MILLIS;
  }

  public void onDisconnect() {
    end(new HttpError(503, "the connection broke"));
  }

  /** Sends the queue. A send may call back at once, so only one caller at a time runs the loop. */
  private void pump() {
    for (List<ViewRecord> batch = nextBatch(/* ownsLoop= */ false);
        batch != null;
        batch = nextBatch(/* ownsLoop= */ true)) {
      channel.send(batch);
    }
  }

  private synchronized @Nullable List<ViewRecord> nextBatch(boolean ownsLoop) {
    if (pumping && !ownsLoop) {
      return null;
    }
    pumping = !ended && !busy && (heartbeatDue || !queue.isEmpty());
    if (!pumping) {
      return null;
    }
    List<ViewRecord> batch = queue;
    queue = new ArrayList<>();
    sendingBytes = queuedBytes;
    queuedBytes = 0;
    busy = active = true;
    heartbeatDue = false;
    return batch;
  }

  private boolean endIfTokenExpired(long now) {
    if (now >= caller.expiresAt()) {
      end(new HttpError(401, "the token has expired; connect again with a new one"));
    }
    return now >= caller.expiresAt();
  }

  /** Checks the timeouts and sends a heartbeat if one is due. Called about twice a second. */
  void tick(long now) {
    boolean unanswered;
    synchronized (this) {
      unanswered = !answered && now - openedAt > UserViews.REPLY_TIMEOUT.toMillis();
      lastActive = active ? now : lastActive;
      active = false;
      heartbeatDue = now - lastActive >= HEARTBEAT_MILLIS;
    }
    if (unanswered) {
      end(UserViews.timeoutError(UserViews.OWNER));
    } else if (!channel.checkAlive(now)) {
      long seconds = WebSocketChannel.PONG_TIMEOUT_MILLIS / 1000;
      end(new HttpError(408, "the reader answered no ping for " + seconds + " s"));
    } else if (!endIfTokenExpired(now)) {
      pump();
    }
  }

  @Override
  public void end(HttpError reason) {
    synchronized (this) {
      if (ended) {
        return;
      }
      ended = true;
      spareBytes.addAndGet(queuedBytes + sendingBytes);
      queuedBytes = sendingBytes = 0;
      queue = List.of();
    }
    onEnd.accept(this);
    channel.close(reason);
  }
}
