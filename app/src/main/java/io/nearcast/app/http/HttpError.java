package io.nearcast.app.http;

/** Ends a request with this status and {@code {"error": message}}. */
final class HttpError extends RuntimeException {
  private static final long serialVersionUID = 1;

  final int status;

  HttpError(int status, String message) {
    super(message, null, false, false);
    this.status = status;
  }
}
