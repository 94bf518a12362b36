package io.nearcast.topology.config;

import io.nearcast.engine.Places;
import io.nearcast.formats.feeds.FeedFormat;
import org.jspecify.annotations.Nullable;

/**
 * A topic that is read as places.
 *
 * @param format null for the default: {@code --place-format} for the places topic, {@code
 *     --position-format} for the positions topic, and JSON for any other
 * @param ttlMillis the TTL of places whose records give none; DEFAULT_TTL for {@code --place-ttl}
 */
public record PlaceSource(
    String topic, @Nullable FeedFormat format, long ttlMillis, String idPrefix) {
  public static PlaceSource of(String topic) {
    return new PlaceSource(topic, null, Places.DEFAULT_TTL, "");
  }
}
