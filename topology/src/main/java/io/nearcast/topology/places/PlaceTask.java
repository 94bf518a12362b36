package io.nearcast.topology.places;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.topology.config.PlaceSource;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.progress.Progress;
import io.nearcast.topology.progress.Task;
import io.nearcast.topology.progress.TimeBudget;
import io.nearcast.topology.routing.InternalRecords;
import io.nearcast.topology.routing.Nodes;
import io.nearcast.topology.routing.Partitioning;
import io.nearcast.topology.routing.PlaceMessage;
import io.nearcast.topology.store.KeyValueTable;
import io.nearcast.topology.store.StoredMetric;
import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.processor.api.RecordMetadata;

/**
 * The Streams task for one partition of place ids. It decodes place records, and applies them to
 * its {@link PlaceTable} or sends them through the reports topic to the task that owns the id.
 */
public final class PlaceTask implements Task<Record<byte[], byte[]>> {
  private final TopologyConfig settings;
  private final Partitioning partitioning;
  private final Progress progress;
  private final ProcessorContext<Object, Object> context;
  private final Map<String, SourceReader> sources = new HashMap<>();
  private final KeyValueTable store;
  private final StoredMetric storedMetric;
  private final TimeBudget budget;
  private final PlaceSink sink;
  private final PlaceTable table;
  private boolean begun;

  public PlaceTask(
      TopologyConfig settings,
      PlaceProvider provider,
      Partitioning partitioning,
      Progress progress,
      ProcessorContext<Object, Object> context) {
    this.settings = settings;
    this.partitioning = partitioning;
    this.progress = progress;
    this.context = context;
    for (PlaceSource source : settings.inputs().placeTopics()) {
      sources.put(source.topic(), new SourceReader(source, settings));
    }
    PlaceProvider.Storage storage = provider.openStorage(context);
    store = storage.table();
    storedMetric = new StoredMetric(store, settings.rules().metric());
    budget = new TimeBudget(progress, Progress.TaskKind.PLACES);
    sink = storage.sink();
    table = new PlaceTable(store, sink, settings);
  }

  /** Does the first writes, which Streams does not allow until the task is running. */
  private void begin() {
    if (!begun) {
      begun = true;
      storedMetric.write();
      sink.begin();
      table.begin();
      if (context.taskId().partition() == 0) {
        partitioning
            .countRecord(context.currentSystemTimeMs())
            .ifPresent(record -> context.forward(record, Nodes.PLACES_TO_GLOBAL));
      }
    }
  }

  @Override
  public void take(Record<byte[], byte[]> record) {
    begin();
    RecordMetadata from = context.recordMetadata().orElseThrow();
    SourceReader source = sources.get(from.topic());
    if (source != null) {
      settings.rules().checkTimestamp(record.timestamp(), context.currentSystemTimeMs());
      source.read(record, from, this::route);
    } else if (from.topic().equals(settings.topics().reports())) {
      applyToTable(PlaceMessage.decode(record.key(), record.value()));
    } else {
      sink.handleTransfer(InternalRecords.check(record.value()), this::applyToTable);
    }
  }

  private void route(PlaceMessage message) {
    // A deletion by alias (a feed's second name for a place) has no id, so every task gets it.
    if (message instanceof PlaceMessage.Aliased gone && gone.change().content() == null) {
      for (String id : partitioning.oneIdForEach()) {
        route(new PlaceMessage.DeleteAlias(id, gone.alias(), gone.change().version()));
      }
    } else if (partitioning.of(message.id().getBytes(UTF_8)) == context.taskId().partition()) {
      applyToTable(message);
    } else {
      Nodes.send(context, Nodes.REPORTS, message.id(), message.encode());
    }
  }

  private void applyToTable(PlaceMessage message) {
    if (!table.take(message, context.currentSystemTimeMs())) {
      settings.observer().latePlace();
    }
  }

  @Override
  public void tick(long now) {
    begin();
    store.tick(now);
    budget.beginTick();
    table.tick(now, progress.readUpTo(Progress.TaskKind.PLACES, now), budget::isSpent);
    budget.beginTick(); // The sink gets its own budget, so expiry cannot starve it.
    sink.tick(budget);
  }

  @Override
  public void close() {
    table.close();
  }
}
