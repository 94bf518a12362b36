package io.nearcast.app.options;

import io.nearcast.app.search.Arguments;
import io.nearcast.engine.Places;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Durations;
import io.nearcast.formats.feeds.FeedFormat;
import io.nearcast.topology.config.PlaceSource;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Parses a value of {@code --places-from}: {@code TOPIC[,format=F][,ttl=D][,id-prefix=P]}. */
final class PlaceSourceText {
  private static final List<String> NAMES = List.of("format", "ttl", "id-prefix");

  private PlaceSourceText() {}

  static PlaceSource parse(String text) {
    String[] parts = text.split(",", -1);
    if (!parts[0].matches("[A-Za-z0-9._-]{1,249}")) {
      throw wrong(text, "it must start with a topic's name");
    }
    Map<String, String> given = new HashMap<>();
    for (String part : List.of(parts).subList(1, parts.length)) {
      String[] pair = part.split("=", 2);
      if (pair.length < 2 || !NAMES.contains(pair[0])) {
        throw wrong(
            text,
            BadRecord.quote(part)
                + " is not format=F, ttl=D or id-prefix=P; for another topic, repeat the option");
      }
      if (given.put(pair[0], pair[1]) != null) {
        throw wrong(text, pair[0] + " is given twice");
      }
    }
    String format = given.get("format");
    String ttl = given.get("ttl");
    try {
      return new PlaceSource(
          parts[0],
          format == null
              ? null
              : Arguments.choice(FeedFormat.class, format)
                  .orElseThrow(
                      () ->
                          BadRecord.invalid("format", Arguments.choices(FeedFormat.class), format)),
          ttl == null ? Places.DEFAULT_TTL : Durations.parseTtl("ttl", ttl),
          given.getOrDefault("id-prefix", ""));
    } catch (BadRecord e) {
      throw wrong(text, e.reason());
    }
  }

  private static IllegalArgumentException wrong(String text, String problem) {
    return new IllegalArgumentException("--places-from " + BadRecord.quote(text) + ": " + problem);
  }
}
