package io.nearcast.app.search;

import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Json;
import io.nearcast.formats.QueriesRecord;
import io.nearcast.index.Algorithm;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.function.Function;

/** Parses a search from URL parameters, named like the command's options or in camel case. */
public final class SearchParameters {
  private static final List<String> NAMES =
      List.of(
          "k",
          "all",
          "min-distance",
          "max-distance",
          "farthest",
          "within",
          "bearing",
          "where",
          "epsilon",
          "algorithm",
          "travel",
          "towards",
          "max-seconds",
          "heading");

  private final Map<String, List<String>> values = new HashMap<>();

  private SearchParameters(Map<String, List<String>> parameters) {
    parameters.forEach(
        (given, texts) -> {
          String name = given.replaceAll("(?<=[a-z])([A-Z])", "-$1").toLowerCase(Locale.ROOT);
          if (!NAMES.contains(name)) {
            throw new IllegalArgumentException("unknown parameter " + BadRecord.quote(given));
          }
          values.computeIfAbsent(name, absent -> new ArrayList<>()).addAll(texts);
        });
  }

  public static SearchRequest read(Map<String, List<String>> parameters) {
    SearchParameters given = new SearchParameters(parameters);
    return new SearchRequest(
        /* prefix= */ "", // Errors name a parameter without the "--" of an option.
        given.parse("k", "a whole number", Integer::valueOf).orElse(null),
        given.flag("all"),
        given.number("min-distance").orElse(0.0),
        given.number("max-distance").orElse(Double.POSITIVE_INFINITY),
        given.flag("farthest"),
        given.text("within").orElse(null),
        given.text("bearing").orElse(null),
        given.values.getOrDefault("where", List.of()),
        given.number("epsilon").orElse(0.0),
        given
            .parse(
                "algorithm",
                Arguments.choices(Algorithm.class),
                text -> Arguments.choice(Algorithm.class, text).orElseThrow())
            .orElse(Algorithm.BEST_FIRST),
        QueriesRecord.travel(
            Json.object(
                "travel",
                given.text("travel").orElse(null),
                "towards",
                given.text("towards").orElse(null),
                "maxSeconds",
                given.number("max-seconds").orElse(null))),
        given.number("heading").orElse(null));
  }

  private Optional<String> text(String name) {
    List<String> texts = values.getOrDefault(name, List.of());
    if (texts.size() > 1) {
      throw new IllegalArgumentException(name + " may be given only once");
    }
    return texts.stream().findFirst();
  }

  private <T> Optional<T> parse(String name, String expected, Function<String, T> reader) {
    Optional<String> text = text(name);
    try {
      return text.map(reader);
    } catch (NumberFormatException | NoSuchElementException e) {
      throw BadRecord.invalid(name, expected, text.orElseThrow());
    }
  }

  private Optional<Double> number(String name) {
    return parse(name, "a number", Double::valueOf);
  }

  private boolean flag(String name) {
    String text = text(name).orElse("false");
    if (!text.matches("(?i)|true|false")) {
      throw BadRecord.invalid(name, "true or false", text);
    }
    return !text.equalsIgnoreCase("false");
  }
}
