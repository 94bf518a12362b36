package io.nearcast.formats;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nearcast.engine.Position;
import io.nearcast.engine.Result;
import io.nearcast.engine.ZoneEvents;
import io.nearcast.formats.feeds.FeedFormat;
import io.nearcast.formats.feeds.PlaceDecoder;
import io.nearcast.formats.fields.FieldChoices;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ZoneRecordsTest {
  private static final ValidationRules RULES =
      new ValidationRules(Metric.GEO, false, Duration.ZERO, /* maxAccuracy= */ 100);

  private static byte[] json(String text) {
    return text.replace('\'', '"').getBytes(UTF_8);
  }

  private static QueriesRecord queries(String query) {
    return QueriesRecord.decode(() -> "u", json("{'queries':[" + query + "]}"), 10);
  }

  @Test
  void aQueryComesBackAsItWasGiven() {
    QueriesRecord record =
        queries(
            "{'within':0,'dwell':'30s','crossings':true,'tolerance':2,'where':{'a':{'user':'id'}},'any':[{'b':1},{}],'ids':['x',7]}");
    assertThat(QueriesRecord.decodeStored(record.encode())).isEqualTo(record);
    assertThat(record.queries().get(0).k()).isEqualTo(1000);
    assertThat(record.queries().get(0).where().ids()).containsExactly("x", "7");
  }

  @Test
  void aBadQueryNamesItsFault() {
    Map.of(
            "{'dwell':'1s'}",
            "dwell and crossings need within",
            "{'within':-1}",
            "within must be 0 or more",
            "{'within':0,'every':'1s'}",
            "do not apply",
            "{'any':{'a':1}}",
            "any must be a list",
            "{'ids':[null]}",
            "each of ids is missing",
            "{'where':{'a':1},'any':" + Collections.nCopies(100, "{}") + "}",
            "101 conditions; the limit is 100",
            "{'where':{'a':[1]},'ids':" + IntStream.range(0, 10_000).boxed().toList() + "}",
            "10001 values in its lists")
        .forEach(
            (query, reason) ->
                assertThatThrownBy(() -> queries(query))
                    .isInstanceOf(BadRecord.class)
                    .hasMessageContaining(reason));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "JSON|{'lat':1,'lon':1,'accuracy':%s}",
        "TRACCAR|{'position':{'latitude':1,'longitude':1,'accuracy':%s}}",
        "OWNTRACKS|{'_type':'location','lat':1,'lon':1,'acc':%s}",
        "GEOJSON|{'type':'Feature','geometry':{'type':'Point','coordinates':[1,1]},'properties':{'accuracy':%s}}"
      })
  void aFixThatIsTooVagueIsRejected(FeedFormat format, String record) {
    PositionDecoder decoder = format.positions(RULES, FieldChoices.NONE);
    List<Position> taken = new ArrayList<>();
    List.of("100", "-1", "null", "'unknown'")
        .forEach(
            accuracy ->
                decoder.decode(() -> "u", json(record.formatted(accuracy)), 5, 5, taken::add));
    assertThat(taken).hasSize(4);
    assertThatThrownBy(
            () -> decoder.decode(() -> "u", json(record.formatted("'100.5'")), 5, 5, taken::add))
        .isInstanceOfSatisfying(
            BadRecord.class, e -> assertThat(e.kind()).isEqualTo(BadRecord.Kind.NO_FIX));
    assertThatThrownBy(
            () ->
                format
                    .usersAsPlaces(RULES, FieldChoices.NONE)
                    .decode(() -> "u", json(record.formatted("101")), 5, 5, place -> {}))
        .hasMessageContaining("--max-accuracy");
  }

  @Test
  void aCircleIsWrittenAsItIsReadAndNeedsARadius() {
    PlaceDecoder decoder = FeedFormat.JSON.places(RULES, FieldChoices.NONE);
    List<PlaceRecord> read = new ArrayList<>();
    byte[] record =
        json("{'id':'c','geometry':{'type':'Circle','coordinates':[10.0,20.0],'radius':30.0}}");
    decoder.decode(() -> "c", record, 5, read::add);
    assertThat(read.get(0).encode(Metric.GEO)).isEqualTo(record);
    assertThatThrownBy(
            () ->
                decoder.decode(
                    () -> "c",
                    json("{'geometry':{'type':'Circle','coordinates':[10,20]}}"),
                    5,
                    read::add))
        .hasMessage("radius must be a number, but is null");
  }

  @Test
  void theLargestResultOfAZoneQueryFitsInARecord() {
    List<String> ids =
        IntStream.range(1000, 2000).mapToObj(i -> i + "x".repeat(Limits.ID_BYTES - 4)).toList();
    Point at = new Point(-1.2345678901234567e-100, -1.2345678901234567e-100);
    ZoneEvents events =
        new ZoneEvents(
            ids.stream().collect(Collectors.toMap(id -> id, id -> Long.MIN_VALUE)),
            ids.stream()
                .map(id -> new ZoneEvents.Exit(id, ZoneEvents.Reason.CHANGED, Long.MIN_VALUE))
                .toList(),
            ids.subList(0, 100));
    Result result =
        new Result(
            ids.get(0),
            ids.get(0),
            1,
            Result.Type.DELTA,
            0,
            ids.stream().map(id -> new Neighbour(Place.of(id, at), at, -at.x())).toList(),
            ids,
            List.of(),
            null,
            events);
    assertThat(new ResultCodec(Metric.EUCLIDEAN).encode(result).length)
        .isLessThan(Limits.RECORD_BYTES);
  }
}
