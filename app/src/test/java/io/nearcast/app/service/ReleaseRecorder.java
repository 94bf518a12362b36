package io.nearcast.app.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.nearcast.app.broker.DataFolder;
import io.nearcast.app.broker.EmbeddedBroker;
import io.nearcast.app.harness.Client;
import io.nearcast.app.harness.Run;
import io.nearcast.testkit.FullScan.Spot;
import io.nearcast.testkit.Layout;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;

/**
 * Makes a fixture for {@link UpgradeIT}: runs a release under load, kills it, and saves its topics.
 * Arguments: the release's launcher, the file to write, a prefix, and more options for serve.
 *
 * <p>There are two towns. In the quiet one, at latitude 50, all has settled before the kill. In the
 * busy one, records are still on their way.
 */
final class ReleaseRecorder {
  private ReleaseRecorder() {}

  public static void main(String[] args) throws Exception {
    String prefix = args[2];
    TopicDump dump;
    try (DataFolder folder = DataFolder.temporary();
        EmbeddedBroker broker = new EmbeddedBroker(folder.path(), 0, Map.of())) {
      List<String> command =
          new ArrayList<>(List.of(args[0], "serve", "--http-port", "0", "--k", "3"));
      command.addAll(List.of("--bootstrap-servers", broker.address(), "--prefix", prefix));
      command.addAll(List.of(args).subList(3, args.length));
      Path log = folder.path().resolve("serve.log");
      Process serve = new ProcessBuilder(command).redirectError(log.toFile()).start();
      await().atMost(Run.PATIENCE).until(() -> Files.readString(log).contains("Ready: "));
      try (Client client = new Client(broker.address(), prefix)) {
        quietTown(client);
        busyTown(client, serve);
      }
      Thread.sleep(15_000); // The transaction that was open times out.
      dump = TopicDump.take(broker.address(), prefix.substring(0, prefix.length() - 1));
    }
    assertThat(dump.inFlight(prefix + "internal.routed")).as("try again").isPositive();
    assertThat(dump.inFlight(prefix + "internal.reports")).as("try again").isPositive();
    dump.save(Path.of(args[1]));
    System.exit(0);
  }

  private static void quietTown(Client client) throws InterruptedException {
    for (int i = 0; i < 8; i++) {
      String kind = i % 2 == 0 ? "café" : "bar";
      client.send(
          "places", "q" + i, "{'lat':50,'lon':10.00" + i + ",'kind':'" + kind + "','time':100}");
    }
    client.send("places", "bad", "{'lat':91,'lon':10}");
    for (String user : List.of("zoë", "absent")) {
      client.send("queries", user, "{'queries':[{'name':'coffee','k':2,'where':{'kind':'café'}}]}");
    }
    client.send("queries", "parked", "{'queries':[{'k':1}]}");
    client.send("queries", "parked", null);
    Thread.sleep(2000);
    for (String user : List.of("parked", "zoë", "gone")) {
      client.send("positions", user, "{'lat':50,'lon':10,'time':100}");
    }
    client.awaitAnswer("gone/default", 1, "q0", "q1", "q2");
    client.send("positions", "gone", null);
    client.send("places", "q0", null);
    client.send("places", "q1", "{'deleted':true,'time':200}");
    Thread.sleep(2000);
  }

  /** Records go to any partition, so that most take an internal topic. */
  private static void busyTown(Client client, Process serve) throws InterruptedException {
    Random random = new Random(1);
    for (int step = 0; step < 150; step++) {
      Spot taxi = Layout.CITY.next("taxi" + random.nextInt(30), random);
      String report = random.nextInt(8) == 0 ? null : Client.at(taxi, "");
      client.send("places", random.nextInt(4), taxi.id(), report);
      Spot rider = Layout.CITY.next("rider" + random.nextInt(8), random);
      client.send("positions", random.nextInt(4), null, Client.at(rider, ",'time':" + step));
      if (step == 140) {
        serve.destroyForcibly().waitFor();
        client.send("queries", "rider0", "{'queries':[{'k':5}]}");
      }
      Thread.sleep(5);
    }
  }
}
