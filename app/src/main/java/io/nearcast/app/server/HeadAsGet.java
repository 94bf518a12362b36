package io.nearcast.app.server;

import java.util.function.Predicate;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/** Passes a HEAD request to the GET route of its path. Jetty then leaves out the body. */
public final class HeadAsGet extends Handler.Wrapper {
  private final Predicate<String> isStreamPath;

  /** HEAD requests for streams are not converted, because their response would never end. */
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
