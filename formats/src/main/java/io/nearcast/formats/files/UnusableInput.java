package io.nearcast.formats.files;

/**
 * A whole input cannot be used, or not without a guess. The message names the cause and the cure.
 */
public final class UnusableInput extends RuntimeException {
  private static final long serialVersionUID = 1;

  public UnusableInput(String message) {
    super(message);
  }

  public UnusableInput(String message, Throwable cause) {
    super(message, cause);
  }
}
