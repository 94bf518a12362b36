package io.nearcast.topology.simulation;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.engine.Result;
import io.nearcast.formats.ResultCodec;
import io.nearcast.index.Neighbour;
import io.nearcast.topology.TopicNames;
import io.nearcast.topology.config.AnswersTopic;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.routing.Router;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** After a restart, the answers topic does not wait for a query's long {@code every}. */
class AnswerRecoveryTest {
  private static final String ANSWERS = "answers";

  private final FakeKafka kafka = new FakeKafka();
  private final TopicNames names = TopicNames.withPrefix(TopicNames.DEFAULT_PREFIX);
  private FakeCluster cluster;

  @ParameterizedTest
  @ValueSource(longs = {1, 600})
  void anAnswerThatWasNeverWrittenIsWritten(long intervalSeconds) {
    startWithRider(TopologyConfig.defaults());
    cluster.killAll();
    start(withAnswers(intervalSeconds));
    assertThat(lastMembers(ANSWERS)).containsExactly("driver");
    assertThat(read(names.results())).hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 600})
  void aPlaceThatWasErasedJustBeforeACrashLeaves(long intervalSeconds) {
    startWithRider(withAnswers(intervalSeconds));
    ProducerRecord<byte[], byte[]> erasure = record(names.places(), "driver", null);
    erasure.headers().add(Router.ERASE_HEADER, new byte[] {'1'});
    kafka.send(List.of(erasure));
    cluster.settle();
    assertThat(lastMembers(names.results())).containsExactly("other");
    assertThat(lastMembers(ANSWERS)).containsExactly("driver");

    cluster.killAll();
    start(withAnswers(intervalSeconds));
    assertThat(lastMembers(ANSWERS)).containsExactly("other");
    assertThat(read(names.results())).hasSize(2);
  }

  private static TopologyConfig withAnswers(long intervalSeconds) {
    return TopologyConfig.defaults()
        .withAnswers(new AnswersTopic(ANSWERS, Duration.ofSeconds(intervalSeconds)));
  }

  private void startWithRider(TopologyConfig settings) {
    kafka.grow(ANSWERS, 1);
    start(settings);
    kafka.send(List.of(record(names.places(), "driver", "{'lat':10,'lon':10}")));
    kafka.send(List.of(record(names.places(), "other", "{'lat':10.01,'lon':10}")));
    kafka.send(List.of(record(names.queries(), "rider", "{'queries':[{'k':1,'every':'10m'}]}")));
    cluster.settle();
    kafka.send(List.of(record(names.positions(), "rider", "{'lat':10,'lon':10}")));
    cluster.settle();
  }

  /** Starts new instances on the same topics, and lets them work for five seconds. */
  private void start(TopologyConfig settings) {
    cluster = new FakeCluster(kafka, settings, new Random(1));
    cluster.start();
    for (int second = 0; second < 5; second++) {
      kafka.now += 1000;
      cluster.settle();
    }
  }

  private ProducerRecord<byte[], byte[]> record(String topic, String key, String json) {
    byte[] value = json == null ? null : json.replace('\'', '"').getBytes(UTF_8);
    return new ProducerRecord<>(topic, 0, key.getBytes(UTF_8), value);
  }

  private List<Result> read(String topic) {
    List<Result> results = new ArrayList<>();
    kafka.scan(
        new TopicPartition(topic, 0),
        0,
        Long.MAX_VALUE,
        record -> results.add(ResultCodec.decode(record.value())));
    return results;
  }

  private Stream<String> lastMembers(String topic) {
    List<Result> results = read(topic);
    assertThat(results).as(topic).isNotEmpty();
    return results.get(results.size() - 1).added().stream().map(Neighbour::id);
  }
}
