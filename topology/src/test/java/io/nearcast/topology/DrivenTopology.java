package io.nearcast.topology;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.engine.EngineSettings;
import io.nearcast.topology.config.DeploymentTopics;
import io.nearcast.topology.config.Observer;
import io.nearcast.topology.config.TopologyConfig;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.TopologyTestDriver;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.test.TestRecord;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.io.TempDir;

/** The topology under Kafka's test driver, with one partition and the places a and b. */
abstract class DrivenTopology {
  static final Instant START = Instant.ofEpochMilli(1_700_000_000_000L);

  final AtomicInteger routed = new AtomicInteger();
  @TempDir Path folder;
  TopologyTestDriver driver;
  Instant now = START;
  String guarantee = StreamsConfig.EXACTLY_ONCE_V2;

  void start(UnaryOperator<TopologyConfig> change) {
    Properties config = NearcastTopology.streamsDefaults();
    config.put(StreamsConfig.APPLICATION_ID_CONFIG, "test");
    config.put(StreamsConfig.PROCESSING_GUARANTEE_CONFIG, guarantee);
    config.put(StreamsConfig.STATE_DIR_CONFIG, folder.toString());
    Observer observer =
        new Observer() {
          @Override
          public void routed() {
            routed.incrementAndGet();
          }
        };
    TopologyConfig settings =
        TopologyConfig.defaults()
            .withPartitions(1)
            .withEngine(EngineSettings.defaults().withK(1).withUserTtl(Duration.ofHours(1)))
            .withObserver(observer);
    driver =
        new TopologyTestDriver(
            new NearcastTopology(change.apply(settings)).addTo(new Topology()), config, START);
    send("places", "a", "{'lat':10,'lon':10}");
    send("places", "b", "{'lat':10,'lon':10.002,'kind':'cafe'}");
  }

  @AfterEach
  void close() {
    driver.close();
  }

  void send(String topic, String key, String json) {
    send(topic, key, json, Duration.ZERO);
  }

  void pass(Duration time) {
    now = now.plus(time);
    driver.advanceWallClockTime(time);
  }

  List<TestRecord<String, String>> read(String topic) {
    pass(Duration.ofMillis(20));
    return driver
        .createOutputTopic("nearcast." + topic, new StringDeserializer(), new StringDeserializer())
        .readRecordsToList();
  }

  List<String> results() {
    return read("results").stream()
        .map(record -> Samples.brief(record.value().getBytes(UTF_8)))
        .toList();
  }

  static String header(TestRecord<String, String> record, String name) {
    return new String(record.headers().lastHeader(name).value(), UTF_8);
  }

  List<String> storedKeys() {
    List<String> keys = new ArrayList<>();
    try (KeyValueIterator<byte[], byte[]> all =
        driver.<byte[], byte[]>getKeyValueStore(DeploymentTopics.USER_STORE).all()) {
      all.forEachRemaining(entry -> keys.add(new String(entry.key, UTF_8)));
    }
    return keys;
  }

  void send(String topic, String key, String json, Duration ahead, String... headers) {
    TestRecord<String, String> record =
        new TestRecord<>(key, json == null ? null : json.replace('\'', '"'), now.plus(ahead));
    Stream.of(headers).forEach(name -> record.headers().add(name, new byte[] {'1'}));
    driver
        .createInputTopic("nearcast." + topic, new StringSerializer(), new StringSerializer())
        .pipeInput(record);
  }
}
