package io.nearcast.app.commands;

import io.nearcast.app.load.LoadTest;
import io.nearcast.app.options.ClientOptions;
import io.nearcast.app.options.FileOptions;
import io.nearcast.app.options.ScenarioOptions;
import io.nearcast.app.search.Arguments;
import io.nearcast.app.terminal.Console;
import io.nearcast.app.terminal.Failure;
import io.nearcast.app.terminal.Output;
import io.nearcast.app.terminal.Shutdown;
import io.nearcast.formats.ValidationRules;
import io.nearcast.formats.fields.FieldChoices;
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
    description = "Generate places and trajectories: into files, or into Kafka as a load test.",
    footer = {
      "%nPresets:",
      "  town  10,000 places over 10 km by 10 km; 100 users in steps of 10 m",
      "  city  1,000,000 places over 100 km by 100 km; 10,000 users in steps of 10 m",
      "  taxis 500 taxis and 60 users on a street grid of 4 km by 4 km, in steps of 12 m",
      "%nExamples:",
      "  nearcast simulate --preset city --steps 100 --out city",
      "  nearcast simulate --roads roads.geojson --moving-places 200 --gps-noise 5",
      "  nearcast simulate --preset city --rate 20000 --duration 60s --verify"
    })
public final class SimulateCommand implements Runnable {
  enum Preset {
    TOWN,
    CITY,
    TAXIS
  }

  private static final int DEFAULT_FILE_STEPS = 100;

  @Option(
      names = "--preset",
      paramLabel = "NAME",
      order = 1,
      description = "town (the default), city or taxis.")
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
      names = "--warm-up",
      paramLabel = "D",
      order = 6,
      description =
          "Leave this start out of the latency. Default: a fifth of the run, at most 10s.")
  private @Nullable Duration warmUp;

  @Option(
      names = "--verify",
      order = 7,
      description = "At the end, hold 100 users' answers to a full scan, and fail on a difference.")
  private boolean verify;

  @Option(
      names = "--metric",
      paramLabel = "NAME",
      order = 29,
      description = "geo (the default) gives lat and lon; the others x and y, in metres.")
  private Metric metric = Metric.GEO;

  @Mixin private ScenarioOptions world;
  @Mixin private ClientOptions kafka;

  @Override
  public void run() {
    Scenario base =
        switch (preset) {
          case TOWN -> Scenario.town();
          case CITY -> Scenario.city();
          case TAXIS -> Scenario.taxis();
        };
    Scenario scenario =
        world.applyTo(
            base,
            metric,
            () -> new FileOptions().loader(ValidationRules.of(metric), FieldChoices.NONE));
    if (folder != null && (verify || rate != null)) {
      throw new IllegalArgumentException(
          "--verify and --rate are for Kafka, so they do not go with --out");
    }
    if (steps != null) {
      Arguments.positive("--steps", steps);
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
    double stepsPerSecond =
        rate == null ? 1 : Arguments.positive("--rate", rate) / Math.max(1, scenario.users());
    double lastStep =
        Math.min(
            steps == null ? Double.POSITIVE_INFINITY : steps,
            duration == null
                ? Double.POSITIVE_INFINITY
                : duration.toMillis() / 1000.0 * stepsPerSecond);
    // The default is a fifth of the run, which is 200 ms for each second.
    long warmUpMillis =
        warmUp != null
            ? warmUp.toMillis()
            : (long) Math.min(10_000, 200 * lastStep / stepsPerSecond);
    Shutdown.catchSignals();
    LoadTest.Report report =
        new LoadTest(kafka.cluster(), scenario, verify).run(stepsPerSecond, lastStep, warmUpMillis);
    try (Output out = new Output()) {
      report.lines().forEach(out::line);
    }
    if (!report.faults().isEmpty()) {
      report.faults().stream().limit(10).forEach(Console::warning);
      throw new Failure(
          report.faults().size()
              + " of the sampled users' answers differ from a full scan of the simulated places");
    }
  }
}
