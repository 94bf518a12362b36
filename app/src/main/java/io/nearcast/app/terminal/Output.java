package io.nearcast.app.terminal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedOutputStream;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;

/** Buffered standard output. A closed pipe, as after {@code head}, ends the command quietly. */
public final class Output implements AutoCloseable {
  /** Thrown when the process that reads standard output has closed the pipe. */
  public static final class Closed extends RuntimeException {}

  private final OutputStream out =
      new BufferedOutputStream(new FileOutputStream(FileDescriptor.out), 1 << 16);

  /** Writes a line of JSON. Control characters are escaped, which does not change its meaning. */
  public void line(byte[] bytes) {
    for (byte next : bytes) {
      if (next < ' ' || next == 0x7F) { // Bytes are signed, so this includes all non-ASCII.
        line(new String(bytes, UTF_8));
        return;
      }
    }
    write(bytes);
  }

  private void write(byte[] bytes) {
    try {
      out.write(bytes);
      out.write('\n');
    } catch (IOException e) {
      throw translate(e);
    }
  }

  public void line(String text) {
    write(Console.escapeControls(text).getBytes(UTF_8));
  }

  public void flush() {
    try {
      out.flush();
    } catch (IOException e) {
      throw translate(e);
    }
  }

  private static RuntimeException translate(IOException e) {
    return String.valueOf(e.getMessage()).contains("Broken pipe")
        ? new Closed()
        : new Failure("cannot write the output: " + e.getMessage(), e);
  }

  @Override
  public void close() {
    flush();
  }
}
