package io.nearcast.topology.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.index.Box;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;

/**
 * Reads what {@link BinaryWriter} wrote. Short input throws {@link BufferUnderflowException}. A tag
 * is one byte, and a varint is zigzag-encoded. Bytes and text start with their length: a varint, or
 * four bytes if "sized".
 */
public final class BinaryReader {
  private final ByteBuffer in;

  public BinaryReader(byte[] bytes) {
    in = ByteBuffer.wrap(bytes);
  }

  /** Checks the format version of a stored value, and returns a reader for what follows it. */
  public static BinaryReader value(byte[] value) {
    StoredFormat.check(value);
    BinaryReader reader = new BinaryReader(value);
    reader.tag();
    return reader;
  }

  public int tag() {
    return in.get();
  }

  public long varint() {
    long bits = 0;
    byte next;
    int shift = 0;
    do {
      next = in.get();
      bits |= (next & 0x7FL) << shift;
      shift += 7;
    } while (next < 0);
    return (bits >>> 1) ^ -(bits & 1);
  }

  public long int64() {
    return in.getLong();
  }

  public int int32() {
    return in.getInt();
  }

  public byte[] sizedBytes() {
    return take(int32());
  }

  public String sizedText() {
    return new String(sizedBytes(), UTF_8);
  }

  /** Reads text that is prefixed with a two-byte length, as format version 1 stored it. */
  public String shortText() {
    return new String(take(in.getShort()), UTF_8);
  }

  public Box box() {
    return new Box(real(), real(), real(), real());
  }

  public double real() {
    return in.getDouble();
  }

  public byte[] bytes() {
    return take(varint());
  }

  public String text() {
    return new String(bytes(), UTF_8);
  }

  public byte[] rest() {
    return take(in.remaining());
  }

  public boolean hasMore() {
    return in.hasRemaining();
  }

  private byte[] take(long length) {
    if (length < 0 || length > in.remaining()) {
      throw new BufferUnderflowException();
    }
    byte[] bytes = new byte[(int) length];
    in.get(bytes);
    return bytes;
  }
}
