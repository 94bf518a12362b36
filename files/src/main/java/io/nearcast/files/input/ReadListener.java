package io.nearcast.files.input;

import java.io.InputStream;

/** Receives messages while files are read. They quote the input, so escape them for display. */
public interface ReadListener {
  /** Reports a choice that the reader made, such as the columns, or a file's summary. */
  void note(String text);

  /** Reports a row that was skipped or overridden, with its file, line and reason. */
  void warning(String text);

  /** Lets the listener wrap the stream of the main pass over a file, to show progress. */
  default InputStream watch(String file, long size, InputStream bytes) {
    return bytes;
  }
}
