package io.nearcast.topology.store;

import static java.nio.charset.StandardCharsets.UTF_8;

/** A key in a state store is one byte that says what kind of entry it is, and then a name. */
public final class StoreKeys {
  private StoreKeys() {}

  public static byte[] of(char kind, byte[] name) {
    byte[] key = new byte[1 + name.length];
    key[0] = (byte) kind;
    System.arraycopy(name, 0, key, 1, name.length);
    return key;
  }

  public static byte[] of(char kind, String name) {
    return of(kind, name.getBytes(UTF_8));
  }

  public static String nameIn(byte[] key) {
    return new String(key, 1, key.length - 1, UTF_8);
  }
}
