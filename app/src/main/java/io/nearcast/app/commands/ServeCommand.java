package io.nearcast.app.commands;

import io.nearcast.app.broker.EmbeddedBroker;
import io.nearcast.app.http.Backend;
import io.nearcast.app.options.ServiceOptions;
import io.nearcast.app.service.Service;
import io.nearcast.app.terminal.Console;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "serve",
    description = "Run the processor, on your Kafka cluster or on a broker of its own.",
    footer = {
      "%nExamples:",
      "  nearcast serve",
      "  nearcast serve --bootstrap-servers kafka:9092 --k 5 --place-ttl 60s",
      "  nearcast serve --kafka-config sasl.properties --prefix taxis."
    })
public final class ServeCommand implements Runnable {
  @Mixin private ServiceOptions options;

  @Option(
      names = "--broker-port",
      paramLabel = "PORT",
      order = 12,
      description = "Of the embedded broker, on loopback. Default: 9092.")
  private int brokerPort = EmbeddedBroker.DEFAULT_PORT;

  @Option(
      names = "--data-dir",
      paramLabel = "DIR",
      order = 13,
      description = "Where the embedded broker keeps its data. Default: nearcast-data.")
  private Path dataDir = Path.of("nearcast-data");

  @Option(
      names = "--broker-retention",
      paramLabel = "MB",
      order = 14,
      description =
          "What the embedded broker keeps of each partition of positions, results and other logs. Default: 256.")
  private long brokerRetentionMb = EmbeddedBroker.RETENTION_BYTES / 1_000_000;

  @Override
  public void run() {
    if (brokerRetentionMb < 1 || brokerRetentionMb > 1_000_000_000) {
      throw new IllegalArgumentException(
          "--broker-retention must be between 1 and 1000000000, but is " + brokerRetentionMb);
    }
    try (Service service = new Service(options.settings(topology -> topology))) {
      if (service.start(
          dataDir, brokerPort, brokerRetentionMb * 1_000_000, Backend.DemoScene.NONE)) {
        service.logReady();
        service.runUntilStopped();
      }
    }
    Console.note("Stopped");
  }
}
