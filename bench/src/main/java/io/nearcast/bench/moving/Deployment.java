package io.nearcast.bench.moving;

import io.nearcast.app.broker.DataFolder;
import io.nearcast.app.broker.Ports;
import io.nearcast.app.kafka.Cluster;
import io.nearcast.bench.harness.BrokerCommand;
import io.nearcast.bench.harness.Child;
import io.nearcast.bench.harness.Instance;
import io.nearcast.topology.TopicNames;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/**
 * A new broker and a new {@code serve}, each in a process of its own, with the launcher's settings.
 */
final class Deployment implements AutoCloseable {
  final Child broker;
  final Instance serve;
  final Cluster cluster;

  private final DataFolder folder = DataFolder.temporary();

  Deployment(String defaultQueries) {
    int port = Ports.anyFree();
    String address = Ports.LOOPBACK + ":" + port;
    cluster =
        new Cluster(
            Map.of("bootstrap.servers", address), TopicNames.withPrefix(TopicNames.DEFAULT_PREFIX));
    Path queries = folder.path().resolve("queries.json");
    try {
      Files.writeString(queries, defaultQueries);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    broker = BrokerCommand.start(folder.path(), port);
    serve = new Instance(address, List.of("-Xmx1g"), "--default-queries", queries).awaitReady();
  }

  @Override
  public void close() {
    serve.close();
    broker.close();
    folder.close();
  }
}
