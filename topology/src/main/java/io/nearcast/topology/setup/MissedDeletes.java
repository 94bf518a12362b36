package io.nearcast.topology.setup;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Ids;
import io.nearcast.formats.QueriesRecord;
import io.nearcast.formats.feeds.FeedFormat;
import io.nearcast.topology.config.DeploymentTopics;
import io.nearcast.topology.config.PlaceDistribution;
import io.nearcast.topology.config.PlaceSource;
import io.nearcast.topology.config.TopicReader;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.journal.JournaledTable;
import io.nearcast.topology.places.PlaceEntry;
import io.nearcast.topology.places.SourceReader;
import io.nearcast.topology.progress.Progress;
import io.nearcast.topology.progress.TopicInspector;
import io.nearcast.topology.routing.PlaceMessage;
import io.nearcast.topology.routing.RecordVersion;
import io.nearcast.topology.routing.UserCommand;
import io.nearcast.topology.store.Fingerprint;
import io.nearcast.topology.store.StoreKeys;
import io.nearcast.topology.users.UserStore;
import it.unimi.dsi.fastutil.HashCommon;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Recovers the deletions whose tombstones Kafka removed before they were read. That happens when
 * the application is stopped for longer than the topic's {@code delete.retention.ms}.
 *
 * <p>Compaction keeps each key's last record unless that is a tombstone. So if a stored record has
 * vanished from its partition and left no successor, it was deleted. The repair runs before the
 * tasks start and tells them through their topics, so a crash only makes it run again.
 */
public final class MissedDeletes {
  private static final Logger LOG = LoggerFactory.getLogger(MissedDeletes.class);

  /** How many offsets to go back, past transaction markers, to find the last record read. */
  private static final int LOOK_BACK = 20;

  private final TopicInspector kafka;
  private final TopologyConfig settings;
  private final String applicationId;
  private final Progress progress;

  /**
   * Describes the stored state that comes from one input topic.
   *
   * @param ids gives the ids that a record of the topic may keep alive
   * @param kind the first byte of the state's keys in the store
   * @param version gives the version of a stored value; null if the value records a deletion
   * @param coversVersionOne whether state in format version 1 came from this topic, keyed by id
   * @param via the internal topic that carries records to the task that owns their id
   * @param inFlight gives the version of a record of that internal topic; null if it has none
   * @param message encodes the message that tells a task of a missed deletion
   */
  private record Table(
      String topic,
      Function<ConsumerRecord<byte[], byte[]>, Stream<String>> ids,
      String store,
      char kind,
      Function<byte[], @Nullable RecordVersion> version,
      boolean coversVersionOne,
      String via,
      Function<ConsumerRecord<byte[], byte[]>, @Nullable RecordVersion> inFlight,
      BiFunction<String, RecordVersion, byte[]> message) {
    ProducerRecord<byte[], byte[]> delete(String id, RecordVersion stamp, TopicPartition task) {
      return new ProducerRecord<>(
          via, task.partition(), id.getBytes(UTF_8), message.apply(id, stamp));
    }
  }

  public MissedDeletes(
      TopicInspector kafka, TopologyConfig settings, String applicationId, Progress progress) {
    this.kafka = kafka;
    this.settings = settings;
    this.applicationId = applicationId;
    this.progress = progress;
  }

  public void repair(long now) {
    Map<TopicPartition, Long> committed = kafka.committed();
    Stream.concat(Stream.of(queries()), settings.inputs().placeTopics().stream().map(this::places))
        .filter(table -> mayHaveMissed(table.topic(), committed, now))
        .forEach(table -> repair(table, committed));
  }

  private Table queries() {
    return new Table(
        settings.topics().queries(),
        this::users,
        DeploymentTopics.USER_STORE,
        UserStore.QUERIES,
        UserStore::versionOfQueries,
        /* coversVersionOne= */ true,
        settings.topics().routed(),
        record ->
            UserCommand.decode(record.key(), record.value()) instanceof UserCommand.SetQueries set
                ? set.version()
                : null,
        (user, version) -> new UserCommand.MissedDelete(user, version).encode());
  }

  private Stream<String> users(ConsumerRecord<byte[], byte[]> record) {
    TopicReader reader = settings.inputs().queriesReader();
    Stream<String> idInKey = Stream.ofNullable(reader.id(record.key(), record.headers()));
    try {
      Ids.Key key = reader.key(record.key(), record.headers());
      byte[] value = reader.value(record.value(), record.headers());
      return Stream.concat(
          idInKey, Stream.of(QueriesRecord.decode(key, value, /* defaultK= */ 1).user()));
    } catch (BadRecord e) {
      return idInKey;
    }
  }

  private Table places(PlaceSource source) {
    SourceReader reader = new SourceReader(source, settings);
    return new Table(
        source.topic(),
        record -> Stream.ofNullable(reader.idOf(record.key(), record.headers())),
        settings.distribution().storeName(),
        PlaceEntry.KIND,
        value ->
            PlaceEntry.decode(value).address() == null ? null : PlaceEntry.decode(value).version(),
        source.topic().equals(settings.topics().places())
            && source.idPrefix().isEmpty()
            && List.of(FeedFormat.JSON, FeedFormat.DEBEZIUM)
                .contains(settings.inputs().formatOf(source)),
        settings.topics().reports(),
        record ->
            PlaceMessage.decode(record.key(), record.value())
                    instanceof PlaceMessage.WithChange changing
                ? changing.change().version()
                : null,
        (id, version) -> new PlaceMessage.MissedDelete(id, version).encode());
  }

  /** Whether unread offsets are gone, and a tombstone among them could have expired by now. */
  private boolean mayHaveMissed(String topic, Map<TopicPartition, Long> committed, long now) {
    Map<TopicPartition, Long> behind =
        new HashMap<>(kafka.ends(List.of(topic), /* withOpen= */ false));
    behind
        .entrySet()
        .removeIf(end -> end.getValue() <= committed.getOrDefault(end.getKey(), Long.MAX_VALUE));
    OptionalLong kept = behind.isEmpty() ? OptionalLong.empty() : kafka.tombstoneMillis(topic);
    if (kept.isEmpty()) {
      return false;
    }
    for (Map.Entry<TopicPartition, Long> end : behind.entrySet()) {
      long next = requireNonNull(committed.get(end.getKey()));
      long[] lastRead = {0};
      // Ignore timestamps from a clock that is ahead.
      kafka.scan(
          end.getKey(),
          Math.max(0, next - LOOK_BACK),
          next,
          record -> lastRead[0] = record.timestamp() > now ? lastRead[0] : record.timestamp());
      if (now - lastRead[0] >= kept.getAsLong()) {
        long[] left = {0};
        kafka.scan(end.getKey(), next, end.getValue(), record -> left[0]++);
        if (left[0] < end.getValue() - next) {
          return true;
        }
      }
    }
    return false;
  }

  private void repair(Table table, Map<TopicPartition, Long> committed) {
    progress.waitFor(
        "a search of " + table.topic() + " for deletions that Kafka has compacted away");
    // Take these end offsets first, open transactions included, so that every record below them
    // was in the input before its scan.
    String changelog = DeploymentTopics.changelog(applicationId, table.store());
    Map<TopicPartition, Long> stored = kafka.ends(List.of(changelog), /* withOpen= */ true);
    Map<TopicPartition, Long> passedOn = kafka.ends(List.of(table.via()), /* withOpen= */ true);
    BiPredicate<String, RecordVersion> vanished = readTopic(table);
    List<ProducerRecord<byte[], byte[]>> deletes = new ArrayList<>();
    stored.forEach(
        (partition, end) -> {
          Map<String, RecordVersion> missed = new LinkedHashMap<>();
          readStore(
              table,
              partition,
              end,
              (key, value) -> {
                if (key[0] == table.kind()) {
                  String id = StoreKeys.nameIn(key);
                  RecordVersion version = value == null ? null : table.version().apply(value);
                  boolean gone = version != null && vanished.test(id, version);
                  missed.compute(id, (same, older) -> gone ? version : null);
                }
              });
          missed.forEach((id, version) -> deletes.add(table.delete(id, version, partition)));
        });
    passedOn.forEach(
        (partition, end) ->
            kafka.scan(
                partition,
                committed.getOrDefault(partition, 0L),
                end,
                record -> {
                  try {
                    RecordVersion version = table.inFlight().apply(record);
                    if (version != null && vanished.test(Ids.ofKey(record.key()), version)) {
                      deletes.add(table.delete(Ids.ofKey(record.key()), version, partition));
                    }
                  } catch (BadRecord e) {
                    // The task will reject this record.
                  }
                }));
    kafka.send(deletes);
    LOG.warn(
        "Kafka may have dropped unread tombstones of {} (see its delete.retention.ms). {} of its records are gone, and are now deleted",
        table.topic(),
        deletes.size());
  }

  /** Replays one partition of a store's changelog. The last value for a key counts. */
  private void readStore(
      Table table, TopicPartition partition, long end, BiConsumer<byte[], byte @Nullable []> sink) {
    Consumer<BiConsumer<byte[], byte @Nullable []>> changelog =
        reader ->
            kafka.scan(partition, 0, end, record -> reader.accept(record.key(), record.value()));
    if (table.store().equals(PlaceDistribution.Replicated.STORE)) {
      JournaledTable.read(changelog, sink);
    } else {
      changelog.accept(sink);
    }
  }

  /** Scans the topic, and returns a test of whether a record has vanished with no successor. */
  private BiPredicate<String, RecordVersion> readTopic(Table table) {
    LongOpenHashSet present = new LongOpenHashSet();
    kafka
        .ends(List.of(table.topic()), /* withOpen= */ false)
        .forEach(
            (partition, end) -> {
              long origin = RecordVersion.origin(table.topic(), partition.partition());
              Consumer<String> note =
                  id -> {
                    present.add(hash(id, origin));
                    present.add(hash(id, RecordVersion.UNKNOWN_ORIGIN));
                  };
              kafka.scan(partition, 0, end, record -> table.ids().apply(record).forEach(note));
            });
    // Records before a partition's start were removed by retention, which is not a deletion.
    Map<Long, Long> starts = new HashMap<>();
    kafka
        .starts(List.of(table.topic()))
        .forEach(
            (partition, start) ->
                starts.put(RecordVersion.origin(table.topic(), partition.partition()), start));
    if (table.coversVersionOne() && starts.values().stream().allMatch(start -> start == 0)) {
      starts.put(RecordVersion.UNKNOWN_ORIGIN, RecordVersion.NO_OFFSET);
    }
    return (id, version) ->
        version.offset() >= starts.getOrDefault(version.origin(), Long.MAX_VALUE)
            && !present.contains(hash(id, version.origin()));
  }

  private static long hash(String id, long origin) {
    return Fingerprint.ofText(id) + HashCommon.murmurHash3(origin);
  }
}
