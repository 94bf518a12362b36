package io.nearcast.topology.progress;

import io.nearcast.topology.store.BinaryReader;
import io.nearcast.topology.store.BinaryWriter;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * Records the id that each of the deployment's topics had, and which of their records were lost.
 * The ledger is kept in partition 0 of the global topic. Safe for any thread.
 *
 * <pre>
 * key after 0xFC         value after the version
 * 'i' topic              the id that Kafka gave the topic
 * 'l' partition topic    an offset up to which records are gone, and a sentence about the loss,
 *                        which is empty if nothing was lost or the loss is acknowledged
 * </pre>
 *
 * The partition is -1 for a loss of the whole topic.
 */
public final class TopicLedger {
  public static final int WHOLE_TOPIC = -1;

  /** UTF-8 never has this byte, so no id starts with it. */
  private static final byte MARK = (byte) 0xFC;

  private final Map<String, String> ids = new HashMap<>();
  private final Map<TopicPartition, Loss> losses = new LinkedHashMap<>();
  private long nextOffset;

  /** Says that a partition's records below an offset are gone. */
  public record Loss(TopicPartition partition, long upTo, String reason) {}

  /** Returns whether the record is a ledger entry, and applies it unless it was seen before. */
  public synchronized boolean read(byte @Nullable [] key, byte @Nullable [] value, long offset) {
    if (key == null || key.length == 0 || key[0] != MARK) {
      return false;
    }
    if (offset >= nextOffset && value != null) {
      nextOffset = offset + 1;
      apply(key, value);
    }
    return true;
  }

  private void apply(byte[] key, byte[] value) {
    BinaryReader name = new BinaryReader(key);
    name.tag();
    BinaryReader in = BinaryReader.value(value);
    if (name.tag() == 'i') {
      ids.put(name.text(), in.text());
    } else {
      int number = (int) name.varint();
      TopicPartition partition = new TopicPartition(name.text(), number);
      losses.put(partition, new Loss(partition, in.varint(), in.text()));
    }
  }

  /** Stores entries. They apply here at once, and on other instances when they are read there. */
  public void write(TopicInspector kafka, List<ProducerRecord<byte[], byte[]>> entries) {
    if (!entries.isEmpty()) {
      kafka.send(entries);
      synchronized (this) {
        entries.forEach(entry -> apply(entry.key(), entry.value()));
      }
    }
  }

  public static ProducerRecord<byte[], byte[]> idEntry(String global, String topic, String id) {
    return new ProducerRecord<>(
        global,
        0,
        new BinaryWriter().tag(MARK).tag('i').text(topic).toArray(),
        BinaryWriter.value().text(id).toArray());
  }

  public static ProducerRecord<byte[], byte[]> lossEntry(
      String global, TopicPartition partition, long upTo, String reason) {
    return new ProducerRecord<>(
        global,
        0,
        new BinaryWriter()
            .tag(MARK)
            .tag('l')
            .varint(partition.partition())
            .text(partition.topic())
            .toArray(),
        BinaryWriter.value().varint(upTo).text(reason).toArray());
  }

  /** The ledger is empty until a release with format version 3 has started. */
  public synchronized boolean isEmpty() {
    return ids.isEmpty();
  }

  public synchronized Optional<String> idOf(String topic) {
    return Optional.ofNullable(ids.get(topic));
  }

  /** The offset below which the ledger already accounts for a partition's missing records. */
  synchronized long accountedFor(TopicPartition partition) {
    Loss loss = losses.get(partition);
    return loss == null ? 0 : loss.upTo();
  }

  public synchronized List<Loss> unacknowledgedLosses() {
    return losses.values().stream().filter(loss -> !loss.reason().isEmpty()).toList();
  }

  /** Builds the entries that acknowledge all losses. */
  public List<ProducerRecord<byte[], byte[]>> acknowledgements(String global) {
    return unacknowledgedLosses().stream()
        .map(loss -> lossEntry(global, loss.partition(), loss.upTo(), ""))
        .toList();
  }
}
