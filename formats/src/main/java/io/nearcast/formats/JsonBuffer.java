package io.nearcast.formats;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.fasterxml.jackson.core.io.NumberOutput;
import io.nearcast.index.Metric;
import java.util.Arrays;

/**
 * A reusable buffer for JSON that is put together from encoded pieces. Jackson's generator could do
 * the same, but checks its state and copies each piece twice.
 */
final class JsonBuffer {
  /** From here on, Java writes a double with an exponent. */
  private static final double PLAIN_LIMIT = 1e7;

  /** Coordinates seldom have more than seven decimals, which is about a centimetre. */
  private static final int UNITS_PER_DEGREE = 10_000_000;

  private static final int MAX_LONG_CHARS = 20;

  private byte[] bytes = new byte[128];
  private int size;

  JsonBuffer raw(byte[] json) {
    return raw(json, 0, json.length);
  }

  JsonBuffer raw(byte[] json, int from, int to) {
    reserve(to - from);
    System.arraycopy(json, from, bytes, size, to - from);
    size += to - from;
    return this;
  }

  JsonBuffer raw(char ascii) {
    reserve(1);
    bytes[size++] = (byte) ascii;
    return this;
  }

  JsonBuffer string(String text) {
    reserve(text.length() + 2);
    int at = size;
    bytes[at++] = '"';
    for (int i = 0; i < text.length(); i++) {
      char next = text.charAt(i);
      if (next < ' ' || next > '~' || next == '"' || next == '\\') {
        return raw(Json.bytes(text));
      }
      bytes[at++] = (byte) next;
    }
    bytes[at++] = '"';
    size = at;
    return this;
  }

  /** Starts a record in Nearcast's own format, with the id and the location. */
  JsonBuffer startPoint(String id, Metric metric, double x, double y) {
    raw('{').string("id").raw(':').string(id);
    return metric == Metric.GEO
        ? field("lat").number(y).field("lon").number(x)
        : field("x").number(x).field("y").number(y);
  }

  /** Writes the name of any field but an object's first. */
  JsonBuffer field(String name) {
    return raw(',').string(name).raw(':');
  }

  JsonBuffer number(long value) {
    reserve(MAX_LONG_CHARS);
    size = NumberOutput.outputLong(value, bytes, size);
    return this;
  }

  JsonBuffer number(double value) {
    double magnitude = Math.abs(value);
    double units = Math.rint(magnitude * UNITS_PER_DEGREE);
    if (magnitude >= 1 && magnitude <= 180 && units / UNITS_PER_DEGREE == magnitude) {
      return (value < 0 ? raw('-') : this).degrees((int) units);
    }
    return raw(
        Double.isFinite(value)
            ? NumberOutput.toString(value, /* useFastWriter= */ true).getBytes(ISO_8859_1)
            : Json.bytes(value));
  }

  /**
   * Writes ten-millionths of a degree as degrees. The text is what Java would write for the double,
   * but needs no search for the shortest digits.
   */
  private JsonBuffer degrees(int units) {
    int point = number(units / UNITS_PER_DEGREE).size;
    // A leading 1 keeps the fraction's leading zeros, and the point then takes its place.
    number(UNITS_PER_DEGREE + units % UNITS_PER_DEGREE);
    bytes[point] = '.';
    while (size > point + 2 && bytes[size - 1] == '0') {
      size--;
    }
    return this;
  }

  /** Rounds to two decimals, and writes what {@link #number(double)} would write for that. */
  JsonBuffer hundredths(double value) {
    double rounded = Math.rint(value * 100);
    if (!(rounded > 0 && rounded < 100 * PLAIN_LIMIT)) {
      return number(rounded / 100);
    }
    int all = (int) rounded;
    number(all / 100).raw('.').raw((char) ('0' + all / 10 % 10));
    return all % 10 == 0 ? this : raw((char) ('0' + all % 10));
  }

  int size() {
    return size;
  }

  void truncate(int length) {
    size = length;
  }

  /** A copy of what was written from that size on. */
  byte[] copyFrom(int start) {
    return Arrays.copyOfRange(bytes, start, size);
  }

  private void reserve(int more) {
    if (size + more > bytes.length) {
      bytes = Arrays.copyOf(bytes, Math.max(2 * bytes.length, size + more));
    }
  }
}
