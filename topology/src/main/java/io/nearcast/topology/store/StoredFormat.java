package io.nearcast.topology.store;

import io.nearcast.topology.SetupException;

/** The format version, which is the first byte of every value that Nearcast stores. */
public final class StoredFormat {
  /** The version that this release writes. It also reads all earlier versions. */
  public static final byte VERSION = 3;

  private StoredFormat() {}

  /** Throws {@link SetupException} for a value that only a later release can read. */
  static void check(int version) {
    if (version < 1 || version > VERSION) {
      throw new SetupException(
          "the stored state has format version "
              + version
              + ", and this release reads only up to version "
              + VERSION
              + "; run a later release");
    }
  }

  /** Whether any release could have written the value. Text starts with a tab or higher byte. */
  public static boolean hasVersion(byte[] value) {
    return value.length > 0 && value[0] >= 1 && value[0] < '\t';
  }

  public static boolean isReadable(byte[] value) {
    return value.length > 0 && value[0] >= 1 && value[0] <= VERSION;
  }
}
