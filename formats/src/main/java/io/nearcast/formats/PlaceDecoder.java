package io.nearcast.formats;

import io.nearcast.index.Internal;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads the records of the places topic. */
@Internal
public interface PlaceDecoder {
  /**
   * Gives each usable change of a record to the sink, and then throws for the first that was not.
   *
   * @param timestamp the record's. It stands in for the clock, so that every instance judges a
   *     record alike whenever it reads it.
   */
  void decode(
      byte @Nullable [] key, byte @Nullable [] value, long timestamp, Consumer<PlaceRecord> sink);

  /** Nearcast's own place records, with fields elsewhere where the choices say so. */
  static PlaceDecoder json(Rules rules, FieldChoices choices) {
    List<FieldChoices.Choice> chosen = choices.forScope("places");
    RecordMapper mapper =
        RecordMapper.forTopic(chosen, rules, chosen.isEmpty() ? Times.OWN : Times.FOREIGN);
    return (key, value, timestamp, sink) -> {
      if (value == null) {
        sink.accept(new PlaceRecord(Ids.ofKey(key), null, Times.NONE));
        return;
      }
      Limits.checkRecord(value);
      Map<String, @Nullable Object> record = Json.parseObject(value);
      String id = key == null ? mapper.id(record) : null;
      PlaceRecord place = mapper.place(id == null ? Ids.ofKey(key) : id, record);
      rules.checkTime(place.time(), timestamp);
      sink.accept(place);
    };
  }
}
