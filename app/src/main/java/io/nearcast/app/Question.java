package io.nearcast.app;

import static java.util.Objects.requireNonNull;

import io.nearcast.engine.Where;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Json;
import io.nearcast.index.Algorithm;
import io.nearcast.index.Metric;
import io.nearcast.index.Point;
import io.nearcast.index.Search;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Option;

/** The options of one search. {@code search} and {@code GET /search} both take them. */
public final class Question {
  private static final int DEFAULT_K = 10;
  private static final List<String> COMPASS =
      List.of("north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest");
  private static final Pattern CONDITION = Pattern.compile("(?s)([^<>=!]+)(>=|<=|!=|>|<|=)(.*)");
  private static final Map<String, String> OPERATORS =
      Map.of(">=", "gte", "<=", "lte", "!=", "ne", ">", "gt", "<", "lt");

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

  Question() {}

  /**
   * Reads the options from a URL's parameters, named as they are or in camel case.
   *
   * @throws IllegalArgumentException naming the parameter at fault
   */
  public static Question of(Map<String, List<String>> parameters) {
    Question question = new Question();
    CommandLine line = new CommandLine(question).setExpandAtFiles(false);
    Converters.registerAll(line);
    List<String> args = new ArrayList<>();
    parameters.forEach(
        (name, values) -> {
          String option =
              "--" + name.replaceAll("(?<=[a-z])([A-Z])", "-$1").toLowerCase(Locale.ROOT);
          if (!line.getCommandSpec().optionsMap().containsKey(option)) {
            throw new IllegalArgumentException("unknown parameter " + BadRecord.quote(name));
          }
          values.forEach(value -> args.add(value.isEmpty() ? option : option + "=" + value));
        });
    try {
      line.parseArgs(args.toArray(String[]::new));
    } catch (CommandLine.ParameterException e) {
      throw new IllegalArgumentException(e.getMessage(), e);
    }
    return question;
  }

  /** {@code Integer.MAX_VALUE} for all. */
  public int count() {
    if (all && k != null) {
      throw new IllegalArgumentException("--all and --k exclude each other");
    }
    if (k != null && k < 1) {
      throw new IllegalArgumentException("--k must be 1 or more, but is " + k);
    }
    return all ? Integer.MAX_VALUE : Objects.requireNonNullElse(k, DEFAULT_K);
  }

  boolean browses() {
    return all && algorithm == Algorithm.BEST_FIRST;
  }

  public Search search(Metric metric) {
    Search search =
        Search.nearest()
            .minDistance(minDistance)
            .maxDistance(maxDistance)
            .epsilon(epsilon)
            .using(algorithm);
    if (minDistance > maxDistance) {
      throw new IllegalArgumentException(
          "--min-distance ("
              + minDistance
              + ") must not exceed --max-distance ("
              + maxDistance
              + ")");
    }
    for (String condition : conditions) {
      search = search.where(where(condition));
    }
    search = within == null ? search : within(search, within, metric);
    search = bearing == null ? search : bearing(search, bearing);
    return farthest ? search.farthestFirst() : search;
  }

  private static Search within(Search search, String text, Metric metric) {
    double[] n =
        Converters.numbers(
            "--within",
            text,
            metric == Metric.GEO ? "SOUTH,WEST,NORTH,EAST" : "MINX,MINY,MAXX,MAXY");
    Point low = Converters.point("--within", n[0] + "," + n[1], metric);
    Point high = Converters.point("--within", n[2] + "," + n[3], metric);
    if (low.y() > high.y() || (metric != Metric.GEO && low.x() > high.x())) {
      throw new IllegalArgumentException(
          "--within must name the south-west corner first, but is " + BadRecord.quote(text));
    }
    return search.within(low, high);
  }

  /** A word means the quarter of the compass around it. */
  private static Search bearing(Search search, String text) {
    int word = COMPASS.indexOf(text.toLowerCase(Locale.ROOT).replace("-", ""));
    if (word >= 0) {
      return search.bearing((45.0 * word + 315) % 360, (45.0 * word + 45) % 360);
    }
    double[] range =
        Converters.numbers(
            "--bearing", text.replaceFirst("(?<=[0-9])(\\.\\.|-|:)", ","), "FROM,TO");
    return search.bearing(range[0], range[1]);
  }

  private static Where where(String text) {
    Matcher parts = CONDITION.matcher(text);
    if (!text.strip().startsWith("{") && parts.matches()) {
      String word = parts.group(3).strip();
      // 4 matches the number and the text "4.0" alike, while 007 stays text.
      Object value =
          word.matches("-?(0|[1-9][0-9]{0,17})(\\.[0-9]{1,17})?")
              ? requireNonNull(Json.parse(word))
              : word;
      String operator = OPERATORS.get(parts.group(2));
      return Where.of(
          Map.of(parts.group(1).strip(), operator == null ? value : Map.of(operator, value)));
    }
    try {
      return Where.of(Json.asObject("it", Json.parse(text)));
    } catch (BadRecord e) {
      throw new IllegalArgumentException(
          "--where must be NAME=VALUE, a comparison or a JSON object, but is "
              + BadRecord.quote(text)
              + " ("
              + e.reason()
              + ")",
          e);
    }
  }
}
