package io.nearcast.app.options;

import io.nearcast.app.broker.EmbeddedBroker;
import io.nearcast.app.broker.Ports;
import io.nearcast.app.kafka.Cluster;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options of the commands that use a Kafka cluster without running a processor. */
public final class ClientOptions {
  @Mixin private KafkaOptions kafka;

  @Option(
      names = "--broker-port",
      paramLabel = "PORT",
      order = 12,
      description = "Of the broker that serve runs on this machine. Default: 9092.")
  private int brokerPort = EmbeddedBroker.DEFAULT_PORT;

  /** Returns the cluster that the options name, or else the broker of a local {@code serve}. */
  public Cluster cluster() {
    Cluster cluster =
        new Cluster(kafka.settings(), kafka.topics(kafka.defaultApplicationId()))
            .withDefaultServers(Ports.LOOPBACK + ":" + brokerPort);
    return new Cluster(
        cluster.settings(), cluster.topics(), /* mayBeStarting= */ !kafka.namesCluster());
  }
}
