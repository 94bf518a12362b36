package io.nearcast.topology.store;

import io.nearcast.topology.SetupException;

/** What all of Nearcast's stored values have in common. */
public final class StoredFormat {
  /** The first byte of every value that is written. Those of every earlier version are read too. */
  public static final byte VERSION = 3;

  private StoredFormat() {}

  /** Throws {@link SetupException} for a value that only a later release can read. */
  static void check(byte[] value) {
    if (!isReadable(value)) {
      throw new SetupException(
          "the stored state has format version "
              + (value.length == 0 ? 0 : value[0])
              + ", and this release reads only up to version "
              + VERSION
              + "; run a later release");
    }
  }

  /** Whether some release may have written it. Text starts with a tab or a higher byte. */
  public static boolean hasVersion(byte[] value) {
    return value.length > 0 && value[0] >= 1 && value[0] < '\t';
  }

  public static boolean isReadable(byte[] value) {
    return value.length > 0 && value[0] >= 1 && value[0] <= VERSION;
  }
}
