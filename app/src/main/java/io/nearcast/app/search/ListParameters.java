package io.nearcast.app.search;

import io.nearcast.formats.BadRecord;
import io.nearcast.index.Box;
import io.nearcast.index.Metric;
import io.nearcast.index.Point;
import io.nearcast.index.Search;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The URL parameters that the lists of users and of places share.
 *
 * @param after the list starts after this id; empty for the start
 * @param boxes the parts of {@code bbox} on each side of the antimeridian; empty if it is not given
 */
public record ListParameters(int limit, String after, List<Box> boxes) {
  private static final int DEFAULT_LIMIT = 100;
  private static final int MAX_LIMIT = 1000;

  /** {@code others} are the names that the route takes besides {@code limit} and {@code after}. */
  public static ListParameters read(
      Map<String, List<String>> parameters, List<String> others, Metric metric) {
    List<String> known = Stream.concat(Stream.of("limit", "after"), others.stream()).toList();
    parameters.forEach(
        (name, values) -> {
          if (!known.contains(name)) {
            throw new IllegalArgumentException(
                "the parameter "
                    + BadRecord.quote(name)
                    + " is not one of "
                    + String.join(", ", known));
          }
          if (values.size() > 1 && !name.equals("where")) {
            throw new IllegalArgumentException(name + " may be given only once");
          }
        });
    String limit = value(parameters, "limit", Integer.toString(DEFAULT_LIMIT));
    if (!limit.matches("[1-9][0-9]{0,3}") || Integer.parseInt(limit) > MAX_LIMIT) {
      throw BadRecord.invalid("limit", "a whole number from 1 to " + MAX_LIMIT, limit);
    }
    return new ListParameters(
        Integer.parseInt(limit),
        value(parameters, "after", ""),
        parameters.containsKey("bbox") ? boxes(value(parameters, "bbox", ""), metric) : List.of());
  }

  private static String value(Map<String, List<String>> parameters, String name, String absent) {
    return parameters.getOrDefault(name, List.of()).stream().findFirst().orElse(absent);
  }

  private static List<Box> boxes(String text, Metric metric) {
    double[] sides = Arguments.numbers("bbox", text, "WEST,SOUTH,EAST,NORTH");
    if (!metric.allows(sides[0], sides[1])
        || !metric.allows(sides[2], sides[3])
        || sides[1] > sides[3]
        || (metric != Metric.GEO && sides[0] > sides[2])) {
      throw BadRecord.invalid("bbox", "WEST,SOUTH,EAST,NORTH, with each in range", text);
    }
    return Search.nearest()
        .within(new Point(sides[0], sides[1]), new Point(sides[2], sides[3]))
        .windows();
  }
}
