package io.nearcast.topology;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.index.Box;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;

/**
 * Writes and reads the fields of the sharded mode's records, each of which starts with a version
 * byte.
 */
final class Wire {
  private Wire() {}

  /**
   * Longs, ints, doubles and chars as they are; boxes as four doubles; bytes and text after their
   * length.
   */
  static byte[] of(Object... fields) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream(128);
    try (DataOutputStream out = new DataOutputStream(bytes)) {
      out.write(Command.VERSION);
      for (Object field : fields) {
        write(out, field);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }

  private static void write(DataOutputStream out, Object field) throws IOException {
    if (field instanceof Long number) {
      out.writeLong(number);
    } else if (field instanceof Integer number) {
      out.writeInt(number);
    } else if (field instanceof Character letter) {
      out.write(letter);
    } else if (field instanceof Box box) {
      for (double side : new double[] {box.minX(), box.minY(), box.maxX(), box.maxY()}) {
        out.writeDouble(side);
      }
    } else {
      byte[] bytes = field instanceof String text ? text.getBytes(UTF_8) : (byte[]) field;
      out.writeInt(bytes.length);
      out.write(bytes);
    }
  }

  static ByteBuffer open(byte[] value) {
    if (value.length == 0 || value[0] != Command.VERSION) {
      throw new SetupException(
          "the sharded places hold a record that is not of format version "
              + Command.VERSION
              + "; run a later release");
    }
    return ByteBuffer.wrap(value).position(1);
  }

  static byte[] bytes(ByteBuffer in) {
    byte[] bytes = new byte[in.getInt()];
    in.get(bytes);
    return bytes;
  }

  static String text(ByteBuffer in) {
    return new String(bytes(in), UTF_8);
  }

  static Box box(ByteBuffer in) {
    return new Box(in.getDouble(), in.getDouble(), in.getDouble(), in.getDouble());
  }

  /** A store key. */
  static byte[] key(char kind, byte[] rest) {
    return ByteBuffer.allocate(1 + rest.length).put((byte) kind).put(rest).array();
  }
}
