package io.nearcast.app.server;

import io.javalin.http.Context;
import io.nearcast.app.access.HttpError;
import io.nearcast.formats.Limits;
import jakarta.servlet.ReadListener;
import jakarta.servlet.ServletInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.eclipse.jetty.ee10.servlet.ServletContextRequest;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.util.thread.Scheduler;

/** Reads each HTTP request's body before its route runs, without blocking a thread. */
public final class RequestBodies {
  private static final String ATTRIBUTE = "nearcast.body";
  private static final byte[] NONE = {};

  private final ByteBudget budget = new ByteBudget();

  /** Returns the body of a request that has passed {@link #read}. */
  public static byte[] of(Context request) {
    return Objects.requireNonNullElse(request.attribute(ATTRIBUTE), NONE);
  }

  public void read(Context request) {
    if (List.of("POST", "PUT").contains(request.req().getMethod())) {
      request.future(() -> new Reading(request).start());
    }
  }

  private final class Reading implements ReadListener {
    private final Context request;
    private final CompletableFuture<Void> done = new CompletableFuture<>();
    private final ByteArrayOutputStream body = new ByteArrayOutputStream();
    private final ByteBudget.Share share = budget.new Share();

    Reading(Context request) {
      this.request = request;
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Cancelling the timer cannot fail.
    CompletableFuture<Void> start() {
      Request jetty = ServletContextRequest.getServletContextRequest(request.req());
      Request.addCompletionListener(jetty, failure -> share.release());
      Runnable timeOut = () -> refuse(new HttpError(408, RequestDeadline.TOO_SLOW));
      long nanosLeft = RequestDeadline.NANOS - (System.nanoTime() - jetty.getBeginNanoTime());
      Scheduler scheduler = jetty.getComponents().getScheduler();
      Scheduler.Task timer = scheduler.schedule(timeOut, nanosLeft, TimeUnit.NANOSECONDS);
      done.whenComplete((nothing, failure) -> timer.cancel());
      try {
        request.req().getInputStream().setReadListener(this);
      } catch (IOException e) {
        onError(e);
      }
      return done;
    }

    /** A chunked body has no Content-Length, so the size is checked as the bytes arrive. */
    @Override
    public void onDataAvailable() throws IOException {
      ServletInputStream in = request.req().getInputStream();
      byte[] chunk = new byte[4096];
      for (int length; !done.isDone() && in.isReady() && (length = in.read(chunk)) >= 0; ) {
        body.write(chunk, 0, length);
        if (body.size() > Limits.RECORD_BYTES) {
          refuse(new HttpError(413, "the body is larger than " + Limits.RECORD_BYTES + " bytes"));
        } else if (!share.growTo(body.size())) {
          refuse(new HttpError(503, "too many large bodies are on their way; try again"));
        }
      }
    }

    @Override
    public void onAllDataRead() {
      if (!done.isDone()) {
        request.attribute(ATTRIBUTE, body.toByteArray());
        done.complete(null);
      }
    }

    @Override
    public void onError(Throwable cause) {
      refuse(new HttpError(400, "the body broke off"));
    }

    private void refuse(HttpError reason) {
      done.completeExceptionally(reason);
    }
  }
}
