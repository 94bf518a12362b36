package io.nearcast.app.search;

import static java.util.Objects.requireNonNull;

import io.nearcast.engine.Position;
import io.nearcast.engine.Query;
import io.nearcast.engine.Travel;
import io.nearcast.engine.Where;
import io.nearcast.engine.source.Headings;
import io.nearcast.engine.source.TravelNetwork;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Json;
import io.nearcast.formats.Limits;
import io.nearcast.index.Algorithm;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Point;
import io.nearcast.index.Search;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One search, as given to the {@code search} command or to {@code GET /search}.
 *
 * @param prefix is put before each parameter's name in errors, such as "--" on the command line
 */
public record SearchRequest(
    String prefix,
    @Nullable Integer k,
    boolean all,
    double minDistance,
    double maxDistance,
    boolean farthest,
    @Nullable String within,
    @Nullable String bearing,
    List<String> conditions,
    double epsilon,
    Algorithm algorithm,
    @Nullable Travel travel,
    @Nullable Double heading) {
  private static final int DEFAULT_K = 10;
  private static final List<String> COMPASS =
      List.of("north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest");
  private static final Pattern CONDITION = Pattern.compile("(?s)([^<>=!]+)(>=|<=|!=|>|<|=)(.*)");
  private static final Map<String, String> OPERATORS =
      Map.of(">=", "gte", "<=", "lte", "!=", "ne", ">", "gt", "<", "lt");

  /** Returns how many places are wanted, which is {@code Integer.MAX_VALUE} for all. */
  public int count() {
    if (all && k != null) {
      throw new IllegalArgumentException(prefix + "all and " + prefix + "k exclude each other");
    }
    if (k != null && k < 1) {
      throw new IllegalArgumentException(prefix + "k must be 1 or more, but is " + k);
    }
    return all ? Integer.MAX_VALUE : Objects.requireNonNullElse(k, DEFAULT_K);
  }

  public boolean canStream() {
    return all && algorithm == Algorithm.BEST_FIRST;
  }

  public List<Neighbour> findTrips(TravelNetwork.RoadIndex trips, Point from) {
    return trips.find(
        new Position(/* user= */ "", from.x(), from.y(), /* time= */ 0, Headings.of(heading)),
        count(),
        search(Metric.GEO),
        requireNonNull(travel));
  }

  private void checkTravel() {
    if (heading != null && (travel == null || Double.isNaN(Headings.of(heading)))) {
      throw new IllegalArgumentException(
          prefix + "heading needs " + prefix + "travel, and must be between 0 and 360");
    }
    boolean plain =
        minDistance == 0
            && Double.isInfinite(maxDistance)
            && !farthest
            && within == null
            && bearing == null
            && epsilon == 0
            && algorithm == Algorithm.BEST_FIRST;
    if (travel != null && (!plain || count() > Query.MAX_K)) {
      throw new IllegalArgumentException(
          prefix
              + "travel ranks up to "
              + Query.MAX_K
              + " places by time, so it takes only k, where, towards, max-seconds and heading");
    }
  }

  public Search search(Metric metric) {
    checkTravel();
    Search search =
        Search.nearest()
            .minDistance(minDistance)
            .maxDistance(maxDistance)
            .epsilon(epsilon)
            .using(algorithm);
    if (minDistance > maxDistance) {
      throw new IllegalArgumentException(
          prefix
              + "min-distance ("
              + minDistance
              + ") must not exceed "
              + prefix
              + "max-distance ("
              + maxDistance
              + ")");
    }
    for (Where filter : filters().toList()) {
      search = search.where(filter);
    }
    search = within == null ? search : within(search, within, metric);
    search = bearing == null ? search : bearing(search, bearing);
    return farthest ? search.farthestFirst() : search;
  }

  public Stream<Where> filters() {
    return parseFilters(prefix, conditions).stream();
  }

  /** Parses the values of the parameter {@code where}, all of which must hold. */
  public static List<Where> parseFilters(String prefix, List<String> conditions) {
    List<Where> filters = conditions.stream().map(text -> where(prefix, text)).toList();
    Limits.checkFilters("the search", filters);
    if (filters.stream().anyMatch(Where::needsUser)) {
      throw new IllegalArgumentException(
          prefix + "where has no asking user here, so write the id in place of {\"user\":\"id\"}");
    }
    return filters;
  }

  private Search within(Search search, String text, Metric metric) {
    double[] n =
        Arguments.numbers(
            prefix + "within",
            text,
            metric == Metric.GEO ? "SOUTH,WEST,NORTH,EAST" : "MINX,MINY,MAXX,MAXY");
    Point low = Arguments.point(prefix + "within", n[0] + "," + n[1], metric);
    Point high = Arguments.point(prefix + "within", n[2] + "," + n[3], metric);
    if (low.y() > high.y() || (metric != Metric.GEO && low.x() > high.x())) {
      throw new IllegalArgumentException(
          prefix + "within must name the south-west corner first, but is " + BadRecord.quote(text));
    }
    return search.within(low, high);
  }

  /** A compass word, such as "north", means the 90 degrees centred on that direction. */
  private Search bearing(Search search, String text) {
    int word = COMPASS.indexOf(text.toLowerCase(Locale.ROOT).replace("-", ""));
    if (word >= 0) {
      return search.bearing((45.0 * word + 315) % 360, (45.0 * word + 45) % 360);
    }
    double[] range =
        Arguments.numbers(
            prefix + "bearing", text.replaceFirst("(?<=[0-9])(\\.\\.|-|:)", ","), "FROM,TO");
    return search.bearing(range[0], range[1]);
  }

  private static Where where(String prefix, String text) {
    Matcher parts = CONDITION.matcher(text);
    if (!text.strip().startsWith("{") && parts.matches()) {
      String word = parts.group(3).strip();
      // 4 is parsed as a number, and so also matches the text "4.0", while 007 stays text.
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
          prefix
              + "where must be NAME=VALUE, a comparison or a JSON object, but is "
              + BadRecord.quote(text)
              + " ("
              + e.reason()
              + ")",
          e);
    }
  }
}
