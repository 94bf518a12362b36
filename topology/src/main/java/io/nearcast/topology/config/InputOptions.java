package io.nearcast.topology.config;

import io.nearcast.formats.feeds.FeedFormat;
import io.nearcast.formats.fields.FieldChoices;
import io.nearcast.formats.wire.KeyFormat;
import io.nearcast.formats.wire.SchemaRegistry;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The options that describe the records of the input topics.
 *
 * @param fields which fields of a record hold its id, location, time and so on
 * @param placesFrom more topics to read as places, or the places topic itself with options
 */
public record InputOptions(
    FeedFormat positionFormat,
    FeedFormat placeFormat,
    FieldChoices fields,
    KeyFormat keys,
    @Nullable SchemaRegistry schemas,
    List<PlaceSource> placesFrom) {
  static final InputOptions DEFAULT =
      new InputOptions(
          FeedFormat.JSON, FeedFormat.JSON, FieldChoices.NONE, KeyFormat.AUTO, null, List.of());

  public InputOptions {
    if (positionFormat == FeedFormat.DEBEZIUM) {
      throw new IllegalArgumentException("debezium is a format for places, not for positions");
    }
    if (placesFrom.stream().map(PlaceSource::topic).distinct().count() < placesFrom.size()) {
      throw new IllegalArgumentException("--places-from names one topic twice");
    }
  }

  public InputOptions withFormats(FeedFormat positions, FeedFormat places, FieldChoices choices) {
    return new InputOptions(positions, places, choices, keys, schemas, placesFrom);
  }

  public InputOptions withKeysAndSchemas(KeyFormat keyFormat, @Nullable SchemaRegistry registry) {
    return new InputOptions(positionFormat, placeFormat, fields, keyFormat, registry, placesFrom);
  }

  public InputOptions withPlacesFrom(List<PlaceSource> sources) {
    return new InputOptions(
        positionFormat, placeFormat, fields, keys, schemas, List.copyOf(sources));
  }
}
