package io.nearcast.app;

import io.nearcast.engine.Places;
import io.nearcast.formats.ResultCodec;
import io.nearcast.formats.files.FileLoader;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Point;
import io.nearcast.index.Search;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "search",
    description = "Ask one question of a file of places.",
    footer = {"%nExample:", "  nearcast search --places stops.csv --at 30.2672,-97.7431 --k 3"})
final class SearchCommand implements Runnable {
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
      required = true,
      order = 2,
      description = "From where; X,Y under a flat metric.")
  private String at = "";

  @Option(names = "--k", paramLabel = "N", order = 4, description = "How many places. Default: 10.")
  private int k = 10;

  @Option(names = "--json", order = 5, description = "Print a neighbour a line, as JSON.")
  private boolean json;

  @Option(
      names = "--index",
      paramLabel = "NAME",
      order = 50,
      description = "mqrtree (the default) or rtree.")
  private IndexKind index = IndexKind.MQRTREE;

  @Mixin private RuleOptions rules;
  @Mixin private FileOptions reading;

  @Override
  public void run() {
    Point from = Converters.point("--at", at, rules.metric);
    FileLoader loader = reading.loader(rules);
    Places places = new Places(rules.metric, index);
    loader.places(placeFiles).forEach(place -> place.applyTo(places, 0));
    loader.checkFieldsWereFound();
    ResultCodec codec = new ResultCodec(rules.metric);
    try (Output out = new Output()) {
      for (Neighbour one : places.find(from, k, Search.nearest())) {
        if (json) {
          out.line(codec.encode(one));
        } else {
          out.line(
              ResultText.distance(one.distance(), rules.metric == Metric.GEO) + "  " + one.id());
        }
      }
    }
  }
}
