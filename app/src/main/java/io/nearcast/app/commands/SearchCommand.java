package io.nearcast.app.commands;

import io.nearcast.app.options.FileOptions;
import io.nearcast.app.options.NetworkOptions;
import io.nearcast.app.options.RuleOptions;
import io.nearcast.app.options.SearchOptions;
import io.nearcast.app.search.Arguments;
import io.nearcast.app.search.PropertyCheck;
import io.nearcast.app.search.SearchRequest;
import io.nearcast.app.terminal.Console;
import io.nearcast.app.terminal.Output;
import io.nearcast.app.terminal.ResultText;
import io.nearcast.engine.Places;
import io.nearcast.engine.source.TravelNetwork;
import io.nearcast.files.loading.FileLoader;
import io.nearcast.formats.ResultCodec;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.index.Search;
import io.nearcast.topology.config.TopologyConfig;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "search",
    description = "Ask one question of a file of places.",
    footer = {
      "%nExamples:",
      "  nearcast search --places stops.csv --at 30.2672,-97.7431 --k 3",
      "  nearcast search --places cafes.geojson --at 60.17,24.94 --all --max-distance 300 --bearing east",
      "  nearcast search --places chargers.csv --at 60.17,24.94 --network city.osm.pbf --travel car",
      "  nearcast search --places parks.geojson --from homes.csv --k 1 --json"
    })
public final class SearchCommand implements Runnable {
  private static final int MAX_SHOWN_CHARS = 100;

  @Option(
      names = "--places",
      paramLabel = "FILE",
      arity = "1..*",
      required = true,
      order = 1,
      description = "The places. A file may be - for standard input.")
  private List<String> placeFiles = new ArrayList<>();

  @Option(
      names = "--at",
      paramLabel = "LAT,LON",
      order = 2,
      description = "From where; X,Y under a flat metric.")
  private @Nullable String at;

  @Option(
      names = "--from",
      paramLabel = "FILE",
      arity = "1..*",
      order = 3,
      description = "From each point of a file instead.")
  private List<String> fromFiles = new ArrayList<>();

  @Option(names = "--json", order = 4, description = "Print a neighbour a line, as JSON.")
  private boolean json;

  @Option(
      names = "--index",
      paramLabel = "NAME",
      order = 50,
      description = "rtree (the default) or mqrtree.")
  private IndexKind index = TopologyConfig.DEFAULT_INDEX;

  @Mixin private SearchOptions options;
  @Mixin private NetworkOptions roads;
  @Mixin private RuleOptions rules;
  @Mixin private FileOptions fileOptions;

  @Override
  public void run() {
    if ((at == null) == fromFiles.isEmpty()) {
      throw new IllegalArgumentException("search needs either --at or --from");
    }
    Point single = at == null ? null : Arguments.point("--at", at, rules.metric);
    SearchRequest query = options.request();
    Search search = query.search(rules.metric);
    int count = query.count();
    if ((query.travel() != null) != roads.isGiven()) {
      throw new IllegalArgumentException(
          roads.isGiven() ? "--network needs --travel car, bike or foot" : TravelNetwork.MISSING);
    }
    FileLoader loader = fileOptions.loader(rules);
    Places places = new Places(rules.metric, index);
    loader.places(placeFiles).forEach(place -> place.applyTo(places, /* now= */ 0));
    List<Place> origins = single == null ? loader.points(fromFiles) : List.of(Place.of("", single));
    loader.rejectUnusedOptions();
    places
        .read(tree -> PropertyCheck.warnings(query.filters(), tree.all()))
        .forEach(Console::warning);
    Optional<TravelNetwork.RoadIndex> trips =
        Optional.ofNullable(roads.open(rules.metric)).map(network -> network.over(places));
    ResultCodec codec = new ResultCodec(rules.metric);
    try (Output out = new Output()) {
      for (Place origin : origins) {
        Point from = new Point(origin.x(), origin.y());
        String name = single == null ? origin.id() : null;
        // Nothing changes these places, so the stream may outlive the lock.
        Stream<Neighbour> found =
            trips.isPresent()
                ? query.findTrips(trips.get(), from).stream()
                : places.read(
                    tree ->
                        query.canStream()
                            ? tree.browse(from, search)
                            : tree.find(from, count, search).stream());
        found.forEach(
            neighbour -> {
              if (json) {
                out.line(codec.encode(neighbour, name));
              } else {
                out.line(describe(neighbour, name));
              }
            });
      }
    }
  }

  private String describe(Neighbour neighbour, @Nullable String from) {
    String properties =
        neighbour.place().properties().entrySet().stream()
            .filter(entry -> entry.getValue() != null)
            .sorted(
                Comparator.comparing(
                    entry -> !entry.getKey().toLowerCase(Locale.ROOT).endsWith("name")))
            .map(entry -> entry.getKey() + "=" + entry.getValue())
            .collect(Collectors.joining(", "));
    String shown =
        properties.length() > MAX_SHOWN_CHARS
            ? properties.substring(0, MAX_SHOWN_CHARS) + "..."
            : properties;
    return String.format(
            Locale.ROOT,
            "%s%10s  %s  %s",
            from == null ? "" : from + " ",
            ResultText.measure(neighbour, rules.metric == Metric.GEO),
            neighbour.id(),
            shown)
        .stripTrailing();
  }
}
