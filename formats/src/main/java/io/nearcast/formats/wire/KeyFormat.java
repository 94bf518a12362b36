package io.nearcast.formats.wire;

/** How the keys of the input topics encode ids. */
public enum KeyFormat {
  /** The encoding is detected from each key's bytes. */
  AUTO,
  /** Every key is the id itself. */
  TEXT,
  /** As {@link #AUTO}, but a key of 4 or 8 bytes is a number even if it looks like text. */
  NUMBER
}
