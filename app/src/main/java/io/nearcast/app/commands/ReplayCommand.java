package io.nearcast.app.commands;

import io.nearcast.app.options.EngineOptions;
import io.nearcast.app.options.FileOptions;
import io.nearcast.app.options.NetworkOptions;
import io.nearcast.app.options.RuleOptions;
import io.nearcast.app.replay.Replay;
import io.nearcast.app.search.PropertyCheck;
import io.nearcast.app.terminal.Console;
import io.nearcast.app.terminal.Failure;
import io.nearcast.app.terminal.Output;
import io.nearcast.app.terminal.ProgressMeter;
import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Places;
import io.nearcast.engine.Query;
import io.nearcast.engine.source.TravelNetwork;
import io.nearcast.engine.users.EngineStats;
import io.nearcast.files.loading.FileLoader;
import io.nearcast.formats.Json;
import io.nearcast.formats.ResultCodec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "replay",
    description =
        "Run files through the engine without Kafka, and print the results as JSON Lines.",
    footer = {
      "%nExamples:",
      "  nearcast replay --places stops.csv --positions buses.csv --k 3",
      "  nearcast replay --place-updates taxis.csv --positions riders.csv --queries free.jsonl"
    })
public final class ReplayCommand implements Runnable {
  @Option(
      names = "--places",
      paramLabel = "FILE",
      arity = "1..*",
      order = 1,
      description = "The places at the start. A file may be - for standard input.")
  private List<String> placeFiles = new ArrayList<>();

  @Option(
      names = "--positions",
      paramLabel = "FILE",
      arity = "1..*",
      required = true,
      order = 2,
      description = "The users' positions.")
  private List<String> positionFiles = new ArrayList<>();

  @Option(
      names = "--place-updates",
      paramLabel = "FILE",
      arity = "1..*",
      order = 3,
      description = "Places that come, move, change or go, each at its time.")
  private List<String> updateFiles = new ArrayList<>();

  @Option(
      names = "--queries",
      paramLabel = "FILE",
      arity = "1..*",
      order = 4,
      description = "Queries records, which apply from the start unless they have a time.")
  private List<String> queryFiles = new ArrayList<>();

  @Option(
      names = "--stats",
      paramLabel = "FILE",
      order = 5,
      description = "Write the run's counts there, as one JSON object.")
  private @Nullable Path statsFile;

  @Mixin private EngineOptions engine;
  @Mixin private NetworkOptions roads;
  @Mixin private RuleOptions rules;
  @Mixin private FileOptions fileOptions;

  @Override
  public void run() {
    if (placeFiles.isEmpty() && updateFiles.isEmpty()) {
      throw new IllegalArgumentException("replay needs --places or --place-updates");
    }
    if (statsFile != null && !Files.isDirectory(statsFile.toAbsolutePath().resolveSibling("."))) {
      throw new IllegalArgumentException("--stats " + statsFile + ": no such folder");
    }
    EngineSettings settings = engine.settings();
    Places places = Places.withoutTombstoneLimit(rules.metric, engine.index, engine.placeTtl());
    FileLoader loader = fileOptions.loader(rules);
    ResultCodec codec = new ResultCodec(rules.metric);
    Replay replay;
    int positions;
    try (Output out = new Output()) {
      Replay.Rows rows =
          new Replay.Rows(
              loader.places(placeFiles),
              loader.placeUpdates(updateFiles),
              loader.queries(queryFiles, settings.k()),
              loader.positions(positionFiles));
      loader.rejectUnusedOptions();
      TravelNetwork network = roads.open(rules.metric);
      List<Query> queries =
          Stream.concat(
                  settings.resolvedDefaultQueries().stream(),
                  rows.queries().stream()
                      .flatMap(row -> Stream.ofNullable(row.record().queries()))
                      .flatMap(List::stream))
              .distinct()
              .toList();
      TravelNetwork.check(network, queries);
      PropertyCheck.warnings(
              Stream.concat(Stream.of(settings.visible()), queries.stream().map(Query::where)),
              Stream.concat(rows.initialPlaces().stream(), rows.updates().stream())
                  .flatMap(row -> Stream.ofNullable(row.place()))
                  .toList())
          .forEach(Console::warning);
      positions = rows.positions().size();
      replay =
          new Replay(rows, places, settings, network, result -> out.line(codec.encode(result)));
      try (ProgressMeter progress = new ProgressMeter("Replaying", positions)) {
        replay.run(progress::reach);
      }
    }
    EngineStats stats = replay.stats();
    Console.note(
        "%,d positions gave %,d results and took %,d searches, in %.2f s",
        positions, stats.results(), stats.searches(), replay.wallSeconds());
    if (statsFile != null) {
      writeStats(
          statsFile,
          Json.object(
              "positions",
              positions,
              "rejected",
              loader.skippedRows(),
              "results",
              stats.results(),
              "searches",
              stats.searches(),
              "regionHits",
              stats.regionHits(),
              "boxesLeft",
              stats.boxesLeft(),
              "reevaluations",
              stats.reevaluations(),
              "nodesVisited",
              stats.nodesVisited(),
              "distancesComputed",
              stats.distancesComputed(),
              "seconds",
              replay.wallSeconds()));
    }
  }

  private static void writeStats(Path file, Object stats) {
    try {
      Files.writeString(file, Json.text(stats) + "\n");
    } catch (IOException e) {
      throw new Failure("cannot write --stats " + file + ": " + e, e);
    }
  }
}
