package io.nearcast.app.server;

import java.util.function.Predicate;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/** Has a HEAD request answered by its GET route, whose body Jetty then leaves out. */
public final class HeadAsGet extends Handler.Wrapper {
  private final Predicate<String> isStreamPath;

  /** A stream would never end, so it is not opened. */
  public HeadAsGet(Predicate<String> isStreamPath, Handler next) {
    super(next);
    this.isStreamPath = isStreamPath;
  }

  @Override
  public boolean handle(Request request, Response response, Callback done) throws Exception {
    if (!request.getMethod().equals("HEAD") || isStreamPath.test(request.getHttpURI().getPath())) {
      return super.handle(request, response, done);
    }
    return super.handle(
        new Request.Wrapper(request) {
          @Override
          public String getMethod() {
            return "GET";
          }
        },
        response,
        done);
  }
}
