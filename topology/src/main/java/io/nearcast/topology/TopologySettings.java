package io.nearcast.topology;

import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.source.TravelNetwork;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.PositionDecoder;
import io.nearcast.formats.QueriesRecord;
import io.nearcast.formats.Rules;
import io.nearcast.formats.feeds.FeedFormat;
import io.nearcast.formats.feeds.PlaceDecoder;
import io.nearcast.formats.feeds.UserPlaceDecoder;
import io.nearcast.formats.fields.FieldChoices;
import io.nearcast.formats.wire.KeyFormat;
import io.nearcast.formats.wire.SchemaRegistry;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Internal;
import io.nearcast.index.Metric;
import io.nearcast.topology.routing.AnswersTopic;
import io.nearcast.topology.routing.Observer;
import io.nearcast.topology.routing.PlaceSource;
import io.nearcast.topology.routing.TopicReader;
import io.nearcast.topology.setup.TopicSetup;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How the topology works. Immutable: start from {@link #defaults}, and each method returns a copy.
 */
public final class TopologySettings {
  @Internal public static final IndexKind DEFAULT_INDEX = IndexKind.RTREE;

  private TopicNames topics = TopicNames.withPrefix(TopicNames.DEFAULT_PREFIX);
  private int partitions = 4;
  private Rules rules = Rules.of(Metric.GEO);
  private IndexKind index = DEFAULT_INDEX;
  private EngineSettings engine = EngineSettings.defaults();
  private @Nullable Duration placeTtl;
  private FeedFormat positionFormat = FeedFormat.JSON;
  private FeedFormat placeFormat = FeedFormat.JSON;
  private FieldChoices fields = FieldChoices.NONE;
  private @Nullable TravelNetwork network;
  private KeyFormat keys = KeyFormat.AUTO;
  private @Nullable SchemaRegistry schemas;
  private List<PlaceSource> morePlaces = List.of();
  private Map<String, String> newTopics = Map.of();
  private @Nullable AnswersTopic answers;
  private Duration checkpointsEvery = Duration.ofDays(1);
  private Observer observer = new Observer() {};

  /** Negative unless the places are sharded. */
  private long pageCacheBytes = -1;

  private TopologySettings() {}

  /** The defaults of {@code nearcast serve}. */
  public static TopologySettings defaults() {
    return new TopologySettings();
  }

  public TopologySettings withTopics(TopicNames topics) {
    return with(copy -> copy.topics = topics);
  }

  /** The partitions of the topics that are yet to be created. */
  public TopologySettings withPartitions(int partitions) {
    if (partitions < 1) {
      throw new IllegalArgumentException("partitions must be 1 or more, but is " + partitions);
    }
    return with(copy -> copy.partitions = partitions);
  }

  public TopologySettings withMetric(Metric metric) {
    return with(
        copy -> copy.rules = new Rules(metric, rules.allowNullIsland(), rules.maxClockSkew()));
  }

  /** Whether exactly 0, 0 is a location under the geo metric. */
  public TopologySettings withNullIsland(boolean allowed) {
    return with(copy -> copy.rules = new Rules(rules.metric(), allowed, rules.maxClockSkew()));
  }

  /** How far in the future a record's time may be. */
  public TopologySettings withMaxClockSkew(Duration skew) {
    return with(copy -> copy.rules = new Rules(rules.metric(), rules.allowNullIsland(), skew));
  }

  public TopologySettings withIndex(IndexKind index) {
    return with(copy -> copy.index = index);
  }

  /** The region cache is shared out among the tasks of the process. */
  public TopologySettings withEngine(EngineSettings engine) {
    return with(copy -> copy.engine = engine);
  }

  /** A place is gone this long after its latest record's timestamp; null for never. */
  public TopologySettings withPlaceTtl(@Nullable Duration ttl) {
    return with(copy -> copy.placeTtl = ttl);
  }

  @Internal
  public TopologySettings withFormats(
      FeedFormat positions, FeedFormat places, FieldChoices fields) {
    if (positions == FeedFormat.DEBEZIUM) {
      throw new IllegalArgumentException("debezium is a format for places, not for positions");
    }
    return with(
        copy -> {
          copy.positionFormat = positions;
          copy.placeFormat = places;
          copy.fields = fields;
        });
  }

  @Internal
  public TopologySettings withWire(KeyFormat keys, @Nullable SchemaRegistry schemas) {
    return with(
        copy -> {
          copy.keys = keys;
          copy.schemas = schemas;
        });
  }

  @Internal
  public TopologySettings withNetwork(@Nullable TravelNetwork network) {
    return with(copy -> copy.network = network);
  }

  @Internal
  public @Nullable TravelNetwork network() {
    return network;
  }

  /** 0 without a network. */
  @Internal
  public long networkFingerprint() {
    return network == null ? 0 : network.fingerprint();
  }

  /** Throws {@link BadRecord} for queries that cannot be answered here. */
  @Internal
  public void checkQueries(QueriesRecord record) {
    try {
      TravelNetwork.check(network, record.queries());
    } catch (IllegalArgumentException e) {
      throw new BadRecord(BadRecord.Kind.INVALID_QUERY, e.getMessage());
    }
  }

  @Internal
  public KeyFormat keys() {
    return keys;
  }

  @Internal
  public @Nullable SchemaRegistry schemas() {
    return schemas;
  }

  @Internal
  public TopicReader positionsReader() {
    return new TopicReader(this, topics.positions(), positionFormat);
  }

  @Internal
  public TopicReader queriesReader() {
    return new TopicReader(this, topics.queries(), FeedFormat.JSON);
  }

  /** More topics to read as places. The places topic itself may be one, to give it options. */
  @Internal
  public TopologySettings withPlacesFrom(List<PlaceSource> sources) {
    if (sources.stream().map(PlaceSource::topic).distinct().count() < sources.size()) {
      throw new IllegalArgumentException("--places-from names one topic twice");
    }
    return with(copy -> copy.morePlaces = List.copyOf(sources));
  }

  /** Settings for the topics that are created, and perhaps {@code replication.factor}. */
  @Internal
  public TopologySettings withNewTopics(Map<String, String> settings) {
    return with(copy -> copy.newTopics = Map.copyOf(settings));
  }

  @Internal
  public Map<String, String> newTopics() {
    return newTopics;
  }

  /** The topics that registries read: the places topic first, and never the positions topic. */
  @Internal
  public List<PlaceSource> placeTopics() {
    return Stream.concat(
            Stream.of(sourceOf(topics.places()).orElse(PlaceSource.of(topics.places()))),
            morePlaces.stream()
                .filter(
                    source ->
                        !List.of(topics.places(), topics.positions()).contains(source.topic())))
        .toList();
  }

  /** Every topic that the tasks read. */
  @Internal
  public List<String> topicsOfTasks() {
    return Stream.of(
            Stream.of(topics.positions(), topics.queries(), topics.routed(), topics.reports()),
            placeTopics().stream().map(PlaceSource::topic),
            isSharded() ? Stream.of(topics.sites()) : Stream.<String>empty())
        .flatMap(names -> names)
        .toList();
  }

  /** Present if each user is a place too. */
  @Internal
  public Optional<PlaceSource> usersAsPlaces() {
    return sourceOf(topics.positions());
  }

  private Optional<PlaceSource> sourceOf(String topic) {
    return morePlaces.stream().filter(source -> source.topic().equals(topic)).findFirst();
  }

  /** Throws {@link IllegalArgumentException} for a topic that cannot be read as places. */
  @Internal
  public void checkPlaceSources() {
    for (PlaceSource source : morePlaces) {
      String topic = source.topic();
      if (List.of(
              topics.queries(),
              topics.results(),
              topics.rejects(),
              topics.routed(),
              topics.views(),
              topics.reports(),
              topics.accepted(),
              topics.sites(),
              topics.directory())
          .contains(topic)) {
        throw new IllegalArgumentException(
            "--places-from " + topic + ": that topic has another job");
      }
      if (topic.equals(topics.positions())
          && source.format() != null
          && source.format() != positionFormat) {
        throw new IllegalArgumentException(
            "--places-from "
                + topic
                + ": the positions topic has the format that --position-format gives");
      }
    }
  }

  @Internal
  public FeedFormat formatOf(PlaceSource source) {
    return Objects.requireNonNullElse(
        source.format(), source.topic().equals(topics.places()) ? placeFormat : FeedFormat.JSON);
  }

  @Internal
  public PlaceDecoder decoderOf(PlaceSource source) {
    return source.topic().equals(topics.places())
        ? formatOf(source).places(rules, fields)
        : formatOf(source).placesByOwnIds(rules, fields);
  }

  @Internal
  public UserPlaceDecoder userPlaceDecoder() {
    return positionFormat.usersAsPlaces(rules, fields);
  }

  @Internal
  public TopologySettings withAnswers(AnswersTopic topic) {
    if (TopicSetup.all(this, "").contains(topic.name())) {
      throw new IllegalArgumentException("the answers topic " + topic.name() + " has another job");
    }
    return with(copy -> copy.answers = topic);
  }

  @Internal
  public Optional<AnswersTopic> answers() {
    return Optional.ofNullable(answers);
  }

  /** The longest that a journal keeps an entry that is out of date. */
  @Internal
  public TopologySettings withCheckpointsEvery(Duration every) {
    return with(copy -> copy.checkpointsEvery = every);
  }

  @Internal
  public Duration checkpointsEvery() {
    return checkpointsEvery;
  }

  @Internal
  public TopologySettings withObserver(Observer observer) {
    return with(copy -> copy.observer = observer);
  }

  /**
   * Spreads the places over the instances, each of which caches this much. It needs
   * exactly_once_v2.
   */
  @Internal
  public TopologySettings withSharding(long pageCacheBytes) {
    return with(copy -> copy.pageCacheBytes = pageCacheBytes);
  }

  @Internal
  public boolean isSharded() {
    return pageCacheBytes >= 0;
  }

  public TopicNames topics() {
    return topics;
  }

  /**
   * Whether the places topic, or else the positions topic, takes Nearcast's own records, as the
   * commands and the HTTP routes write.
   */
  @Internal
  public boolean takesOwnRecords(boolean places) {
    return (places ? formatOf(placeTopics().get(0)) : positionFormat) == FeedFormat.JSON;
  }

  @Internal
  public PositionDecoder positionDecoder() {
    return positionFormat.positions(rules, fields);
  }

  @Internal
  public PlaceDecoder placeDecoder() {
    return decoderOf(placeTopics().get(0));
  }

  @Internal
  public FieldChoices fields() {
    return fields;
  }

  @Internal
  public Rules rules() {
    return rules;
  }

  @Internal
  public EngineSettings engine() {
    return engine;
  }

  @Internal
  public int partitions() {
    return partitions;
  }

  @Internal
  public IndexKind index() {
    return index;
  }

  @Internal
  public @Nullable Duration placeTtl() {
    return placeTtl;
  }

  @Internal
  public Observer observer() {
    return observer;
  }

  @Internal
  public long pageCacheBytes() {
    return pageCacheBytes;
  }

  private TopologySettings with(Consumer<TopologySettings> change) {
    TopologySettings copy = new TopologySettings();
    copy.topics = topics;
    copy.partitions = partitions;
    copy.rules = rules;
    copy.index = index;
    copy.engine = engine;
    copy.placeTtl = placeTtl;
    copy.positionFormat = positionFormat;
    copy.placeFormat = placeFormat;
    copy.fields = fields;
    copy.keys = keys;
    copy.network = network;
    copy.schemas = schemas;
    copy.morePlaces = morePlaces;
    copy.newTopics = newTopics;
    copy.answers = answers;
    copy.checkpointsEvery = checkpointsEvery;
    copy.observer = observer;
    copy.pageCacheBytes = pageCacheBytes;
    change.accept(copy);
    return copy;
  }
}
