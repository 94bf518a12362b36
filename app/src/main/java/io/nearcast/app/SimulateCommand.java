package io.nearcast.app;

import io.nearcast.index.Metric;
import io.nearcast.simulator.Scenario;
import io.nearcast.simulator.ScenarioFiles;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "simulate",
    description = "Generate places and trajectories, into files or into Kafka.",
    footer = {
      "%nPresets:",
      "  town  10,000 places over 10 km by 10 km; 100 users in steps of 10 m",
      "  city  1,000,000 places over 100 km by 100 km; 10,000 users in steps of 10 m",
      "%nExamples:",
      "  nearcast simulate --preset city --steps 100 --out city",
      "  nearcast simulate --moving-places 200 --duration 60s"
    })
final class SimulateCommand implements Runnable {
  enum Preset {
    TOWN,
    CITY
  }

  private static final int DEFAULT_FILE_STEPS = 100;

  @Option(
      names = "--preset",
      paramLabel = "NAME",
      order = 1,
      description = "town (the default) or city.")
  private Preset preset = Preset.TOWN;

  @Option(
      names = "--out",
      paramLabel = "DIR",
      order = 2,
      description = "Write places.csv, positions.csv and place-updates.csv there, not to Kafka.")
  private @Nullable Path folder;

  @Option(
      names = "--steps",
      paramLabel = "N",
      order = 3,
      description = "Reports per user, a second apart. Default: 100 for files, no end for Kafka.")
  private @Nullable Integer steps;

  @Option(names = "--duration", paramLabel = "D", order = 4, description = "Stop after this long.")
  private @Nullable Duration duration;

  @Option(
      names = "--rate",
      paramLabel = "N",
      order = 5,
      description = "Positions a second into Kafka. Default: one per user.")
  private @Nullable Double rate;

  @Option(
      names = "--metric",
      paramLabel = "NAME",
      order = 29,
      description = "geo (the default) gives lat and lon; the others x and y, in metres.")
  private Metric metric = Metric.GEO;

  @Mixin private ScenarioOptions world;
  @Mixin private KafkaOptions kafka;

  @Override
  public void run() {
    Scenario scenario =
        world.over(preset == Preset.CITY ? Scenario.city() : Scenario.town(), metric);
    if (steps != null) {
      Converters.positive("--steps", steps);
    }
    if (folder != null) {
      long count =
          steps != null ? steps : duration != null ? duration.toSeconds() : DEFAULT_FILE_STEPS;
      try {
        ScenarioFiles.write(scenario, count, folder).forEach(file -> Console.note("Wrote " + file));
      } catch (IOException | UncheckedIOException e) {
        throw new Failure("cannot write into " + folder + ": " + e, e);
      }
      return;
    }
    Cluster cluster = kafka.cluster();
    cluster.ensure(cluster.topics().places(), cluster.topics().positions());
    Stop.catchSignals();
    try (Sender sender = new Sender(cluster, metric)) {
      Feed feed =
          new Feed(
              scenario,
              sender,
              rate == null
                  ? 1
                  : Converters.positive("--rate", rate) / Math.max(1, scenario.users()));
      feed.sendPlaces();
      long end =
          duration == null ? Long.MAX_VALUE : System.currentTimeMillis() + duration.toMillis();
      while (feed.sendDue(steps == null ? Long.MAX_VALUE : steps)
          && System.currentTimeMillis() < end
          && !Stop.within(Duration.ofMillis(1))) {
        // Each turn sends what has fallen due.
      }
      Console.note("Sent %,d positions", feed.positionsSent());
    }
  }
}
