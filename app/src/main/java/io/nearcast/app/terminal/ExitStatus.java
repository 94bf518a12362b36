package io.nearcast.app.terminal;

/** The exit codes of a command that does not succeed. */
public final class ExitStatus {
  public static final int FAILED = 1;

  /** Wrong usage, or input that cannot be used. */
  public static final int UNUSABLE = 2;

  private ExitStatus() {}
}
