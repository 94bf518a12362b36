package io.nearcast.files.input;

import java.io.InputStream;

/** Hears how the reading goes. Its texts quote the files, so a terminal must escape them. */
public interface ReadListener {
  /** What was chosen, and each file's summary. */
  void note(String text);

  /** A row that was skipped or overridden, with its file, line and reason. */
  void warning(String text);

  /** Wraps the bytes of the main pass over a file, for a progress bar. */
  default InputStream watch(String file, long size, InputStream bytes) {
    return bytes;
  }
}
