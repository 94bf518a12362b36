package io.nearcast.topology.simulation;

import io.nearcast.topology.NearcastTopology;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.progress.ProgressMonitor;
import io.nearcast.topology.setup.MissedDeletes;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.LongSupplier;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.streams.processor.api.MockProcessorContext;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.Record;

/** One process: its start, its global thread, its watch, and the tasks that it is given. */
final class FakeInstance {
  final NearcastTopology nearcast;
  final Wiring wiring = new Wiring();
  final List<FakeTask> tasks = new ArrayList<>();

  private final FakeKafka kafka;
  private final MockProcessorContext<Object, Object> context = new MockProcessorContext<>();
  private final Processor<Object, Object, Object, Object> global;
  private final Map<TopicPartition, Long> offsets;
  private final ProgressMonitor watch;

  FakeInstance(FakeKafka kafka, TopologyConfig settings, LongSupplier nanoTime) {
    this.kafka = kafka;
    nearcast = new NearcastTopology(settings);
    nearcast.addTo(wiring);
    nearcast.progress().startMonitoring(nanoTime);
    new MissedDeletes(kafka, settings, FakeTask.APPLICATION, nearcast.progress()).repair(kafka.now);
    watch =
        new ProgressMonitor(
            kafka, settings, nearcast.progress(), nearcast.placeProvider()::onLoaded);
    global = wiring.global.get();
    global.init(context);
    offsets = kafka.starts(List.of(settings.deploymentTopics().global()));
    readGlobal(Integer.MAX_VALUE);
  }

  /** Up to so many records of each partition. Says whether there was any. */
  boolean readGlobal(int most) {
    boolean read = false;
    for (Map.Entry<TopicPartition, Long> offset : offsets.entrySet()) {
      ConsumerRecord<byte[], byte[]> next;
      for (int i = 0;
          i < most && (next = kafka.next(offset.getKey(), offset.getValue())) != null;
          i++) {
        context.setCurrentSystemTimeMs(kafka.now);
        context.setRecordMetadata(next.topic(), next.partition(), next.offset());
        global.process(new Record<>(next.key(), next.value(), next.timestamp(), next.headers()));
        offset.setValue(next.offset() + 1);
        read = true;
      }
    }
    return read;
  }

  void watch() {
    watch.step(kafka.now);
  }
}
