package io.nearcast.topology.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Ids;
import io.nearcast.formats.wire.Keys;
import io.nearcast.formats.wire.Unwrapper;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.jspecify.annotations.Nullable;

/** Strips envelopes, such as Schema Registry's framing, from one topic's keys and values. */
public final class TopicReader {
  private final Unwrapper unwrapper;

  TopicReader(Unwrapper unwrapper) {
    this.unwrapper = unwrapper;
  }

  public Ids.@Nullable Key key(byte @Nullable [] key, Headers headers) {
    return unwrapper.key(key, name -> last(headers, name));
  }

  /** Returns the id in a key, or null if the key is missing or is not a valid id. */
  public @Nullable String id(byte @Nullable [] key, Headers headers) {
    try {
      return key == null ? null : Ids.of(key(key, headers));
    } catch (BadRecord e) {
      return null;
    }
  }

  public byte @Nullable [] value(byte @Nullable [] value, Headers headers) {
    return unwrapper.value(value, name -> last(headers, name));
  }

  private static byte @Nullable [] last(Headers headers, String name) {
    Header header = headers.lastHeader(name);
    return header == null ? null : header.value();
  }

  /** Builds an input record whose key is read as plain text, even if it looks like an envelope. */
  public static ProducerRecord<byte[], byte[]> record(
      String topic, @Nullable Integer partition, String id, byte @Nullable [] value) {
    ProducerRecord<byte[], byte[]> record =
        new ProducerRecord<>(topic, partition, id.getBytes(UTF_8), value);
    if (Keys.mayBeWrapped(record.key())) {
      record.headers().add(Keys.TEXT_HEADER, new byte[] {'1'});
    }
    return record;
  }
}
