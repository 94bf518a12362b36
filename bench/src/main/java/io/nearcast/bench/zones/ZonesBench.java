package io.nearcast.bench.zones;

import java.util.List;
import java.util.function.Consumer;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "zones",
    description =
        "Zone queries beside JTS and through Kafka, filters by friends, and lists of a million users. Twelve minutes.")
public final class ZonesBench implements Runnable {
  enum Part {
    ENGINE,
    KAFKA,
    FRIENDS,
    LISTS
  }

  @Option(
      names = "--part",
      paramLabel = "NAME",
      split = ",",
      description = "Only these: engine, kafka, friends, lists.")
  private List<Part> parts = List.of(Part.values());

  @Option(
      names = "--polygons",
      paramLabel = "N",
      split = ",",
      description =
          "The sizes for the part engine. Each 100,000 take 2.5 GB with JTS's copy. Default: 10000,100000.")
  private List<Integer> polygons = List.of(10_000, 100_000);

  @Option(names = "--nearcast-only", description = "Leave JTS out of the part engine.")
  private boolean nearcastOnly;

  @Override
  public void run() {
    for (Part part : parts) {
      switch (part) {
        case ENGINE -> ZoneEngineBench.run(polygons, !nearcastOnly);
        case FRIENDS -> FriendsBench.run();
        case KAFKA -> onBroker(ZoneServiceBench::backlog);
        case LISTS -> onBroker(ZoneServiceBench::lists);
      }
    }
  }

  private static void onBroker(Consumer<ZoneServiceBench> part) {
    try (ZoneServiceBench bench = new ZoneServiceBench()) {
      part.accept(bench);
    }
  }
}
