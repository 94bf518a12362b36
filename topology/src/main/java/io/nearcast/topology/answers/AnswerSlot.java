package io.nearcast.topology.answers;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.formats.Json;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A key of the answers topic that is about to be written, or was within the last interval. */
final class AnswerSlot {
  final Key key;
  boolean changed;
  boolean endIsStored; // Whether the store notes that this key still needs its tombstone.
  long cooldownEnd;

  /** The ids of the places in the topic's answer; null if they are not known. */
  @Nullable List<String> written;

  /** The topic's answer is known to reflect this many of the erasures of places. */
  long erasuresReflected;

  record Key(String user, String query) {
    static Key parse(String text) {
      List<?> names = Json.asList("a key", Json.parse(text));
      return new Key(String.valueOf(names.get(0)), String.valueOf(names.get(1)));
    }

    String text() {
      return new String(Json.bytes(List.of(user, query)), UTF_8);
    }
  }

  AnswerSlot(Key key) {
    this.key = key;
  }
}
