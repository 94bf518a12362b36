package io.nearcast.topology;

/** The topics or the stored state do not suit the settings. The message says what to do. */
public final class SetupException extends RuntimeException {
  private static final long serialVersionUID = 1;

  SetupException(String message) {
    super(message);
  }

  SetupException(String message, Throwable cause) {
    super(message, cause);
  }
}
