package io.nearcast.app.commands;

import io.nearcast.app.kafka.Cluster;
import io.nearcast.app.kafka.Sender;
import io.nearcast.app.load.Pacer;
import io.nearcast.app.options.ClientOptions;
import io.nearcast.app.options.FileOptions;
import io.nearcast.app.options.RuleOptions;
import io.nearcast.app.search.Arguments;
import io.nearcast.app.terminal.Console;
import io.nearcast.app.terminal.ProgressMeter;
import io.nearcast.files.loading.FileLoader;
import io.nearcast.files.loading.PositionTable;
import io.nearcast.formats.Json;
import io.nearcast.formats.PlaceRecord;
import io.nearcast.topology.TopicNames;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.IntToLongFunction;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "load",
    description = "Send files of places, positions or queries to their topic, in time order.",
    footer = {
      "%nExamples:",
      "  nearcast load places stops.csv",
      "  nearcast load places chargers.csv --id-prefix charger-",
      "  nearcast load positions buses.csv --speed 60",
      "  nearcast load queries riders.jsonl --bootstrap-servers kafka:9092"
    })
public final class LoadCommand implements Runnable {
  enum Kind {
    PLACES,
    POSITIONS,
    QUERIES
  }

  @Parameters(
      index = "0",
      paramLabel = "places|positions|queries",
      description = "What the files hold.")
  private Kind kind = Kind.PLACES;

  @Parameters(
      index = "1..*",
      arity = "1..*",
      paramLabel = "FILE",
      description = "A file, or - for standard input.")
  private List<String> files = new ArrayList<>();

  @Option(
      names = "--speed",
      paramLabel = "X",
      order = 1,
      description =
          "Pace the rows by their times: 1 is real time, 60 a minute a second. Default: no pause.")
  private @Nullable Double speed;

  @Option(
      names = "--id-prefix",
      paramLabel = "TEXT",
      order = 2,
      description = "For places: put this before each id, so that those of two files stay apart.")
  private String idPrefix = "";

  @Mixin private ClientOptions kafka;
  @Mixin private RuleOptions rules;
  @Mixin private FileOptions fileOptions;

  /** The rows to load, in time order. The functions take a row's index. */
  private record Batch(
      String topic, int size, IntToLongFunction time, BiConsumer<Sender, Integer> send) {}

  @Override
  public void run() {
    Pacer pacer =
        new Pacer(speed == null ? Double.POSITIVE_INFINITY : Arguments.positive("--speed", speed));
    if (!idPrefix.isEmpty() && kind != Kind.PLACES) {
      throw new IllegalArgumentException("--id-prefix is only for places");
    }
    Cluster cluster = kafka.cluster();
    FileLoader loader = fileOptions.loader(rules).withRecordLimits().withIdPrefix(idPrefix);
    Batch batch = read(loader, cluster.topics());
    loader.rejectUnusedOptions();
    if (loader.placesWithoutId() > 0 && idPrefix.isEmpty()) {
      Console.warning(
          loader.placesWithoutId()
              + " places have no id, so they are numbered by their rows, and replace the places that another load numbered alike. Keep them apart with --id-prefix");
    }
    cluster.ensureOrWarn(batch.topic());
    try (Sender sender = new Sender(cluster, rules.metric);
        ProgressMeter progress = new ProgressMeter("Sending", batch.size())) {
      for (int i = 0; i < batch.size(); i++) {
        pacer.awaitTurnOf(batch.time().applyAsLong(i));
        batch.send().accept(sender, i);
        progress.reach(i + 1);
      }
    }
    Console.note(
        "Sent %,d %s to %s", batch.size(), batch.size() == 1 ? "record" : "records", batch.topic());
  }

  private Batch read(FileLoader loader, TopicNames topics) {
    return switch (kind) {
      case PLACES -> {
        List<PlaceRecord> places =
            speed == null ? loader.places(files) : loader.placeUpdates(files);
        yield new Batch(
            topics.places(),
            places.size(),
            i -> places.get(i).time(),
            (sender, i) -> sender.place(places.get(i)));
      }
      case POSITIONS -> {
        PositionTable positions = loader.positions(files);
        yield new Batch(
            topics.positions(),
            positions.size(),
            i -> positions.get(i).time(),
            (sender, i) -> sender.position(positions.get(i), positions.accuracy(i)));
      }
      case QUERIES -> {
        // Queries are sent as written, so that a query without k gets the processor's default.
        List<FileLoader.TimedQueries> all = loader.queries(files, /* defaultK= */ 1);
        yield new Batch(
            topics.queries(),
            all.size(),
            i -> all.get(i).time(),
            (sender, i) ->
                sender.send(
                    topics.queries(),
                    all.get(i).record().user(),
                    all.get(i).record().queries() == null
                        ? null
                        : Json.bytes(all.get(i).asWritten())));
      }
    };
  }
}
