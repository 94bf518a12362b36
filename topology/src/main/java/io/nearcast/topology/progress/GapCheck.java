package io.nearcast.topology.progress;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongBiFunction;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Notices that Kafka deleted records before they were read. Streams would go on from the oldest
 * record that is left, and say nothing.
 */
public final class GapCheck {
  private static final Logger LOG = LoggerFactory.getLogger(GapCheck.class);

  private final TopicInspector kafka;
  private final TopicLedger ledger;
  private final String global; // The name of the global topic, which holds the ledger.

  public GapCheck(TopicInspector kafka, TopicLedger ledger, String global) {
    this.kafka = kafka;
    this.ledger = ledger;
    this.global = global;
  }

  /**
   * Records each new gap in the ledger.
   *
   * @param starts each partition's first offset, which must be read before the committed offsets
   * @param readUpTo how far a partition is known to have been read, given its committed offset
   */
  public void run(
      Map<TopicPartition, Long> starts,
      Map<TopicPartition, Long> committed,
      ToLongBiFunction<TopicPartition, Long> readUpTo) {
    List<ProducerRecord<byte[], byte[]>> entries = new ArrayList<>();
    starts.forEach(
        (partition, start) -> {
          long accounted = ledger.accountedFor(partition);
          long stored = committed.getOrDefault(partition, 0L);
          long next = Math.max(accounted, readUpTo.applyAsLong(partition, stored));
          if (next < start) {
            String reason =
                "Kafka deleted offsets %d to %d of partition %d of %s before they were read, so answers may be wrong. Give that topic a longer retention"
                    .formatted(next, start - 1, partition.partition(), partition.topic());
            LOG.error("{}", reason);
            entries.add(TopicLedger.lossEntry(global, partition, start, reason));
          } else if (Math.max(accounted, stored) < start
              && ledger.unacknowledgedLosses().stream()
                  .noneMatch(loss -> loss.partition().equals(partition))) {
            // Only aborted records are gone. Record that, or the next start would report a loss.
            entries.add(TopicLedger.lossEntry(global, partition, start, /* reason= */ ""));
          }
        });
    ledger.write(kafka, entries);
  }
}
