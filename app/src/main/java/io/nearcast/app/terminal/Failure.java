package io.nearcast.app.terminal;

import org.jspecify.annotations.Nullable;

/** Ends a command with an error. The message explains the problem fully, in one line. */
public final class Failure extends RuntimeException {
  public Failure(String message) {
    super(message);
  }

  public Failure(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
