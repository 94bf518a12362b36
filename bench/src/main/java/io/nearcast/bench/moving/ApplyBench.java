package io.nearcast.bench.moving;

import io.nearcast.app.kafka.Cluster;
import io.nearcast.app.kafka.Sender;
import io.nearcast.app.terminal.Failure;
import io.nearcast.bench.harness.Table;
import io.nearcast.formats.PlaceRecord;
import io.nearcast.formats.Times;
import io.nearcast.index.Metric;
import io.nearcast.simulator.Scenario;
import io.nearcast.simulator.Traffic;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.places.ReplicatedPlaces;
import io.nearcast.topology.routing.Partitioning;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.DoubleStream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.streams.processor.api.Record;
import picocli.CommandLine.Command;

@Command(
    name = "apply",
    description = "What every instance pays for a move, whether or not it has users. Two minutes.")
public final class ApplyBench implements Runnable {
  private static final int MOVES = 2_000_000;
  private static final int PASSES = 7;

  @Override
  public void run() {
    Table table =
        new Table(
            "Decoding moves from the accepted topic, and updating the index",
            "Taxis",
            "Moves for each CPU second: median (range)");
    for (int taxis : List.of(20_000, 100_000)) {
      List<ConsumerRecord<byte[], byte[]>> accepted = recordAcceptedTopic(Scenario.rushHour(taxis));
      movesPerCpuSecond(accepted, taxis);
      table.row(
          taxis,
          Table.medianAndRange(
              DoubleStream.generate(() -> movesPerCpuSecond(accepted, taxis))
                  .limit(PASSES)
                  .toArray()));
    }
  }

  /** Sends the moves through a real {@code serve}, and keeps what it writes for all instances. */
  private static List<ConsumerRecord<byte[], byte[]>> recordAcceptedTopic(Scenario scenario) {
    List<ConsumerRecord<byte[], byte[]>> records = new ArrayList<>();
    try (Deployment deployment = Deployment.withBroker("{}", 1);
        KafkaConsumer<byte[], byte[]> reader =
            deployment.cluster.reader(
                deployment.cluster.ensure("nearcast.internal.accepted"),
                /* fromBeginning= */ true)) {
      CompletableFuture<Void> sent =
          CompletableFuture.runAsync(() -> send(deployment.cluster, scenario));
      for (boolean idle = false; !idle || !sent.isDone(); ) {
        ConsumerRecords<byte[], byte[]> more = reader.poll(Duration.ofSeconds(3));
        more.forEach(records::add);
        idle = more.isEmpty();
      }
      sent.join();
    }
    return records;
  }

  private static void send(Cluster cluster, Scenario scenario) {
    Traffic traffic = scenario.traffic();
    try (Sender sender = new Sender(cluster, Metric.GEO)) {
      for (int move = 0; move < MOVES; move++) {
        sender.place(PlaceRecord.of(traffic.nextTaxi(move % scenario.movingPlaces()), Times.NONE));
      }
    }
  }

  /** The time is that of the whole process, so it includes the garbage collector's. */
  private static double movesPerCpuSecond(
      List<ConsumerRecord<byte[], byte[]>> accepted, int taxis) {
    TopologyConfig settings = TopologyConfig.defaults();
    ReplicatedPlaces instance =
        new ReplicatedPlaces(settings, new Partitioning(settings.partitions()));
    long start = cpuMillis();
    for (ConsumerRecord<byte[], byte[]> record : accepted) {
      instance.readIfSegmented(
          new Record<>(record.key(), record.value(), record.timestamp()),
          record.partition(),
          record.timestamp());
      if (instance.count() == taxis) {
        instance.onLoaded(); // As at a start, this builds the index.
      }
    }
    if (instance.places().version() < MOVES / 2) {
      throw new Failure("only " + instance.places().version() + " moves changed the index");
    }
    return instance.places().version() * 1000.0 / (cpuMillis() - start);
  }

  private static long cpuMillis() {
    return ProcessHandle.current().info().totalCpuDuration().orElseThrow().toMillis();
  }
}
