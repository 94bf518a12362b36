package io.nearcast.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

/** Damages bytes as disks, networks and careless edits do. */
public final class Mangler {
  private static final List<String> SPLICES =
      List.of(
          "\"",
          ",",
          ";",
          "\n",
          "[",
          "]",
          "{",
          "}",
          "null",
          "[]",
          "{}",
          "-",
          "e999",
          "99999999999999999999",
          "\\u0000",
          "\\ud800",
          "\0",
          "NaN",
          " EMPTY",
          "<",
          "&x;",
          "<!DOCTYPE a [",
          "$",
          "*",
          "[".repeat(5000),
          "0".repeat(3000));

  private Mangler() {}

  /** A copy with one to three faults. */
  public static byte[] mangle(byte[] sample, Random random) {
    byte[] bytes = sample;
    for (int faults = 1 + random.nextInt(3); faults > 0 && bytes.length > 0; faults--) {
      int from = random.nextInt(bytes.length);
      int to = Math.min(bytes.length, from + random.nextInt(12));
      bytes =
          switch (random.nextInt(7)) {
            case 0 -> Arrays.copyOf(bytes, from);
            case 1 -> splice(bytes, from, to, new byte[0]);
            case 2 -> splice(bytes, to, to, Arrays.copyOfRange(bytes, from, to));
            case 3 -> splice(bytes, from, from + 1, new byte[] {(byte) random.nextInt(256)});
            case 4 -> splice(bytes, from, from + 1, new byte[] {(byte) ('0' + random.nextInt(10))});
            default ->
                splice(
                    bytes,
                    from,
                    random.nextBoolean() ? from : to,
                    SPLICES.get(random.nextInt(SPLICES.size())).getBytes(UTF_8));
          };
    }
    return bytes;
  }

  private static byte[] splice(byte[] bytes, int from, int to, byte[] with) {
    return ByteBuffer.allocate(bytes.length - (to - from) + with.length)
        .put(bytes, 0, from)
        .put(with)
        .put(bytes, to, bytes.length - to)
        .array();
  }
}
