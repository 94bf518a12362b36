package io.nearcast.topology.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.progress.Progress;
import io.nearcast.topology.progress.ProgressMonitor;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ProgressMonitorTest {
  private final FakeKafka kafka = new FakeKafka();
  private final TopicPartition positions = new TopicPartition("nearcast.positions", 0);
  private final TopicPartition places = new TopicPartition("nearcast.places", 0);
  private final Progress progress = new Progress();
  private final ProgressMonitor watch =
      new ProgressMonitor(kafka, TopologyConfig.defaults(), progress, () -> {});

  @BeforeEach
  void makeTopics() {
    Stream.of(
            "positions",
            "queries",
            "places",
            "internal.routed",
            "internal.reports",
            "internal.accepted")
        .forEach(topic -> kafka.grow("nearcast." + topic, 1));
    progress.startMonitoring(() -> 0);
    kafka.commit(
        List.of(new ProducerRecord<>(positions.topic(), 0, new byte[1], new byte[1])), Map.of());
  }

  private void pass(int seconds) {
    for (int i = 0; i < seconds; i++) {
      kafka.now += 1000;
      watch.step(kafka.now);
    }
  }

  @Test
  void aTaskThatCommitsNothingIsNamedUntilItDoes() {
    progress.opened(Progress.TaskKind.USERS, 0);
    pass(15);
    assertThat(progress.trouble()).isEmpty();
    pass(10);
    assertThat(progress.trouble().orElseThrow())
        .startsWith("partition 0 of nearcast.positions has been stuck at offset 0");
    kafka.commit(List.of(), Map.of(positions, 1L));
    pass(60);
    assertThat(progress.trouble()).as("a transaction's marker is no work").isEmpty();
  }

  @Test
  void anotherInstancesTaskIsNotOurs() {
    progress.opened(Progress.TaskKind.PLACES, 0);
    pass(60);
    assertThat(progress.trouble()).isEmpty();
  }

  @Test
  void theBacklogIsAsOldAsItsOldestRecord() {
    kafka.now += 3_600_000;
    pass(1);
    assertThat(progress.backlogMillis()).isEqualTo(3_601_000);
    kafka.commit(List.of(), Map.of(positions, 1L));
    pass(1);
    assertThat(progress.backlogMillis()).isZero();
  }

  private void write(TopicPartition partition) {
    kafka.send(List.of(new ProducerRecord<>(partition.topic(), 0, new byte[1], new byte[1])));
  }

  @Test
  void recordsBehindAnOpenTransactionAreStaleAndTheirUsersAreNotSilent() {
    kafka.commit(List.of(), Map.of(positions, 1L));
    kafka.holdBack(positions, true);
    write(positions);
    long written = kafka.now;
    pass(30);
    assertThat(progress.backlogMillis()).isBetween(28_000L, 30_000L);
    assertThat(progress.readUpTo(Progress.TaskKind.USERS, kafka.now)).isLessThanOrEqualTo(written);
    assertThat(progress.isBehind()).as("there is no work to catch up on").isFalse();
    assertThat(progress.arePlacesLoaded()).isTrue();

    kafka.holdBack(positions, false);
    kafka.commit(List.of(), Map.of(positions, 3L));
    pass(2);
    assertThat(progress.backlogMillis()).isZero();
    assertThat(progress.readUpTo(Progress.TaskKind.USERS, kafka.now)).isEqualTo(kafka.now);
  }

  /** A place is renewed every 250 ms. The task commits, at the end, what it saw at the start. */
  private void readPlacesIn(int millis) {
    write(places);
    long end = kafka.ends(List.of(places.topic()), true).get(places);
    for (long until = kafka.now + millis; kafka.now < until; kafka.now += 250) {
      watch.step(kafka.now);
      write(places);
    }
    kafka.commit(List.of(), Map.of(places, end));
    watch.step(kafka.now);
  }

  @Test
  void aSlowStartAlsoReadsThePlacesThatWereRenewedMeanwhile() {
    readPlacesIn(9000);
    assertThat(progress.arePlacesLoaded()).as("9 s behind").isFalse();
    readPlacesIn(3000);
    assertThat(progress.arePlacesLoaded()).as("3 s behind").isFalse();
    assertThat(progress.waitingFor()).endsWith("more records of nearcast.places");
    readPlacesIn(500);
    assertThat(progress.arePlacesLoaded()).isTrue();
  }

  @Test
  void aSlowStartEndsAtOnceIfNoPlaceCameMeanwhile() {
    write(places);
    pass(60);
    kafka.commit(List.of(), Map.of(places, 1L));
    watch.step(kafka.now);
    watch.step(kafka.now);
    assertThat(progress.arePlacesLoaded()).isTrue();
  }

  @Test
  void aStartThatDoesNotGainOnItsProducersStopsWaiting() {
    readPlacesIn(4000);
    readPlacesIn(4000);
    assertThat(progress.arePlacesLoaded()).isTrue();
  }

  @Test
  void onlyThePlacesFromBeforeTheStartAreAwaitedWithoutLimit() {
    readPlacesIn(100_000);
    pass(29);
    assertThat(progress.arePlacesLoaded()).isFalse();
    pass(1);
    assertThat(progress.arePlacesLoaded()).isTrue();
  }

  @ParameterizedTest
  @ValueSource(strings = {"nearcast.queries", "nearcast.internal.reports"})
  void unreadRecordsThatKafkaDeletesAreALossUntilThatIsAcknowledged(String topic) {
    TopicPartition partition = new TopicPartition(topic, 0);
    write(partition);
    write(partition);
    pass(10);
    kafka.expire(partition);
    write(partition);
    kafka.commit(List.of(), Map.of(partition, 3L));
    pass(5);
    assertThat(progress.trouble().orElseThrow())
        .startsWith("Kafka deleted offsets 0 to 1 of partition 0 of " + topic);
    progress.ledger.write(kafka, progress.ledger.acknowledgements("nearcast.internal.accepted"));
    pass(5);
    assertThat(progress.trouble()).isEmpty();
  }

  @Test
  void recordsThatWereReadMayGo() {
    pass(1);
    kafka.commit(List.of(), Map.of(positions, 2L));
    kafka.expire(positions);
    pass(5);
    assertThat(progress.trouble()).isEmpty();
  }

  @Test
  void aSingleLostRecordIsALoss() {
    kafka.commit(List.of(), Map.of(positions, 2L));
    write(positions);
    kafka.expire(positions);
    pass(1);
    assertThat(progress.trouble().orElseThrow()).startsWith("Kafka deleted offsets 2 to 2");
  }
}
