package io.nearcast.app.options;

import io.nearcast.app.search.SearchRequest;
import io.nearcast.formats.Json;
import io.nearcast.formats.QueriesRecord;
import io.nearcast.index.Algorithm;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of the {@code search} command that describe what to search for. */
public final class SearchOptions {
  @Option(
      names = "--k",
      paramLabel = "N",
      order = 10,
      description = "How many places. Default: 10.")
  private @Nullable Integer k;

  @Option(
      names = "--all",
      order = 11,
      description = "Every place that matches, printed as it is found.")
  private boolean all;

  @Option(
      names = "--min-distance",
      paramLabel = "D",
      order = 12,
      description = "Only places at least this far, in metres or the flat unit.")
  private double minDistance;

  @Option(
      names = "--max-distance",
      paramLabel = "D",
      order = 13,
      description = "Only places at most this far.")
  private double maxDistance = Double.POSITIVE_INFINITY;

  @Option(names = "--farthest", order = 14, description = "Farthest first.")
  private boolean farthest;

  @Option(
      names = "--within",
      paramLabel = "S,W,N,E",
      order = 15,
      description = "Only places that touch this box: two corners, each written as for --at.")
  private @Nullable String within;

  @Option(
      names = "--bearing",
      paramLabel = "FROM,TO",
      order = 16,
      description =
          "Only places in these directions, clockwise from north: 45,135, or a word such as east.")
  private @Nullable String bearing;

  @Option(
      names = "--where",
      paramLabel = "CONDITION",
      order = 17,
      description =
          "kind=cafe, 'seats>=4', or a query's JSON: '{\"kind\":[\"cafe\",\"bar\"]}'. May be repeated.")
  private List<String> conditions = new ArrayList<>();

  @Option(
      names = "--epsilon",
      paramLabel = "E",
      order = 18,
      description = "Accept places up to 1 + E times as far as the exact ones.")
  private double epsilon;

  @Option(
      names = "--algorithm",
      paramLabel = "NAME",
      order = 19,
      description = "best-first (the default), depth-first, depth-first-minmax or max-nearest.")
  private Algorithm algorithm = Algorithm.BEST_FIRST;

  @Option(
      names = "--travel",
      paramLabel = "car|bike|foot",
      order = 20,
      description = "Rank by the time of the trip on the --network.")
  private @Nullable String travel;

  @Option(
      names = "--towards",
      paramLabel = "user|place",
      order = 21,
      description = "Where that trip ends. Default: place.")
  private @Nullable String towards;

  @Option(
      names = "--max-seconds",
      paramLabel = "N",
      order = 22,
      description = "The longest trip. Default: 1800.")
  private @Nullable Double maxSeconds;

  @Option(
      names = "--heading",
      paramLabel = "DEGREES",
      order = 23,
      description = "Of the user, clockwise from north.")
  private @Nullable Double heading;

  public SearchRequest request() {
    return new SearchRequest(
        /* prefix= */ "--", // Errors put this before an option's name.
        k,
        all,
        minDistance,
        maxDistance,
        farthest,
        within,
        bearing,
        conditions,
        epsilon,
        algorithm,
        QueriesRecord.travel(
            Json.object("travel", travel, "towards", towards, "maxSeconds", maxSeconds)),
        heading);
  }
}
