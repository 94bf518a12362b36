package io.nearcast.app.server;

import io.nearcast.formats.Json;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.concurrent.TimeUnit;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.BufferUtil;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.thread.Scheduler;
import org.jspecify.annotations.Nullable;

/**
 * Buffers a route's whole response, and then sends it without blocking a thread on a slow client.
 * Event streams and WebSockets pass through, because their writes never block.
 */
public final class ResponseBuffer extends Handler.Wrapper {
  private static final long SECONDS_TO_READ = 60;

  private final ByteBudget budget = new ByteBudget();

  @Override
  public boolean handle(Request request, Response response, Callback done) throws Exception {
    Buffered buffered = new Buffered(request, response);
    return super.handle(request, buffered, Callback.from(() -> buffered.send(done), done::failed));
  }

  private final class Buffered extends Response.Wrapper {
    private final ByteArrayOutputStream body = new ByteArrayOutputStream(0);
    private final Request request;
    private boolean passesThrough;

    Buffered(Request request, Response response) {
      super(request, response);
      this.request = request;
    }

    @Override
    public void write(boolean last, @Nullable ByteBuffer bytes, Callback written) {
      passesThrough |= isStream();
      if (passesThrough) {
        super.write(last, bytes, written);
        return;
      }
      if (bytes != null) {
        body.writeBytes(BufferUtil.toArray(bytes));
        bytes.position(bytes.limit());
      }
      written.succeeded();
    }

    private boolean isStream() {
      return getStatus() == HttpStatus.SWITCHING_PROTOCOLS_101
          || String.valueOf(getHeaders().get(HttpHeader.CONTENT_TYPE))
              .startsWith("text/event-stream");
    }

    @Override
    public void reset() {
      body.reset();
      super.reset();
    }

    void send(Callback done) {
      if (passesThrough || isStream() || isCommitted()) {
        done.succeeded();
        return;
      }
      ByteBudget.Share share = budget.new Share();
      Request.addCompletionListener(request, failure -> share.release());
      if (!share.growTo(body.size())) {
        reset();
        setStatus(HttpStatus.SERVICE_UNAVAILABLE_503);
        getHeaders().put(HttpHeader.CONTENT_TYPE, "application/json");
        body.writeBytes(
            Json.bytes(
                Json.object("error", "too many large responses are on their way; try again")));
      }
      Runnable disconnect =
          () -> request.getConnectionMetaData().getConnection().getEndPoint().close();
      Scheduler scheduler = request.getComponents().getScheduler();
      Scheduler.Task timer = scheduler.schedule(disconnect, SECONDS_TO_READ, TimeUnit.SECONDS);
      super.write(true, ByteBuffer.wrap(body.toByteArray()), Callback.from(timer::cancel, done));
    }
  }
}
