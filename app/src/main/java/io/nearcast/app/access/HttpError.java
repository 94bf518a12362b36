package io.nearcast.app.access;

/** Ends an HTTP request with an error status. The message goes into the response body. */
public final class HttpError extends RuntimeException {
  public final int status;

  public HttpError(int status, String message) {
    super(message);
    this.status = status;
  }
}
