package io.nearcast.app.terminal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Writes one-line messages to standard error, hiding secrets and escaping control characters. */
public final class Console {
  /** Whether standard error is a terminal. Java cannot tell, so the launch script sets this. */
  static final boolean ON_TERMINAL = Boolean.getBoolean("nearcast.terminal");

  private static final PrintStream ERR =
      new PrintStream(new FileOutputStream(FileDescriptor.err), true, UTF_8);
  private static final List<String> SECRETS = new CopyOnWriteArrayList<>();
  private static final Pattern UNPRINTABLE =
      Pattern.compile("[\\p{Cc}\\u2028\\u2029\\u202A-\\u202E\\u2066-\\u2069]");

  private static final Pattern WEB_TOKEN = Pattern.compile("eyJ[\\w-]{8,}+\\.[\\w-]++\\.[\\w-]*+");
  private static final String CLEAR_LINE = "\r\033[K";

  private static volatile boolean verbose;

  private Console() {}

  public static void setVerbose(boolean on) {
    verbose = on;
  }

  public static boolean isVerbose() {
    return verbose;
  }

  /** Replaces this text with "[hidden]" in all later messages. */
  public static void hide(String secret) {
    if (!secret.isBlank()) {
      SECRETS.add(secret);
      SECRETS.sort(Comparator.comparingInt(text -> -text.length()));
    }
  }

  static String escapeControls(String text) {
    return UNPRINTABLE
        .matcher(text)
        .replaceAll(match -> String.format("\\\\u%04x", (int) match.group().charAt(0)));
  }

  public static void note(String text) {
    String shown = WEB_TOKEN.matcher(text).replaceAll("[hidden]");
    for (String secret : SECRETS) {
      shown = shown.replace(secret, "[hidden]");
    }
    ERR.println((ON_TERMINAL ? CLEAR_LINE : "") + escapeControls(shown));
  }

  /** Overwrites the current line with a status, which the next message replaces. */
  static void status(String text) {
    ERR.print(CLEAR_LINE + escapeControls(text));
  }

  public static void note(String format, Object first, Object... more) {
    note(
        String.format(
            Locale.ROOT, format, Stream.concat(Stream.of(first), Stream.of(more)).toArray()));
  }

  public static void warning(String text) {
    note("warning: " + text);
  }

  public static void error(String text) {
    note("error: " + text);
  }

  public static void failure(Throwable e) {
    error(explain(e));
    trace(e);
  }

  /** Returns the message of the first exception that Nearcast threw, or else of the root cause. */
  public static String explain(Throwable e) {
    Throwable cause = e;
    while (!isOurs(cause) && cause.getCause() != null) {
      cause = cause.getCause();
    }
    return cause.getMessage() == null
        ? cause.toString()
        : cause.getMessage().strip().replaceAll("\\s*\\R\\s*", " ");
  }

  private static boolean isOurs(Throwable e) {
    StackTraceElement[] frames = e.getStackTrace();
    return frames.length == 0
        || (frames[0].getClassName().startsWith("io.nearcast.")
            && !(e instanceof UncheckedIOException));
  }

  static void trace(Throwable e) {
    if (verbose) {
      printTrace(e);
    }
  }

  static void printTrace(Throwable e) {
    StringWriter trace = new StringWriter();
    e.printStackTrace(new PrintWriter(trace));
    trace.toString().replace("\t", "    ").lines().forEach(Console::note);
  }
}
