package io.nearcast.formats;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nearcast.engine.Position;
import io.nearcast.engine.Query;
import io.nearcast.engine.Result;
import io.nearcast.engine.Where;
import io.nearcast.formats.feeds.FeedFormat;
import io.nearcast.formats.fields.FieldChoices;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CodecTest {
  private static final ValidationRules GEO = ValidationRules.of(Metric.GEO);
  private static final long NOW = 1_700_000_000_000L;

  private final List<Position> positions = new ArrayList<>();

  private static byte[] bytes(String json) {
    return json == null ? null : json.replace('\'', '"').getBytes(UTF_8);
  }

  private void position(String key, String json) {
    new PositionCodec(GEO).decode(Ids.Key.text(bytes(key)), bytes(json), 42, NOW, positions::add);
  }

  private static PlaceRecord place(String key, String json) {
    List<PlaceRecord> places = new ArrayList<>();
    FeedFormat.JSON
        .places(GEO, FieldChoices.NONE)
        .decode(Ids.Key.text(bytes(key)), bytes(json), NOW, places::add);
    return places.get(0);
  }

  @Test
  void aPositionFallsBackOnItsKeyAndTimestamp() {
    position("k", "{'lat':1,'lon':'2.5','speed':{'a':[1]}}");
    position("k", "{'id':2204,'lat':1,'lon':2,'time':7}");
    position(
        null,
        "[{'id':12345678901234567890,'lat':1,'lon':2,'time':'1970-01-01T00:00:01Z'},{'id':5.0,'lat':0,'lon':2}]");
    assertThat(positions)
        .containsExactly(
            Position.latLon("k", 1, 2.5, 42),
            Position.latLon("2204", 1, 2, 7),
            Position.latLon("5", 0, 2, 42),
            Position.latLon("12345678901234567890", 1, 2, 1000));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          {'id':'u','lat':91,'lon':181}                     | out_of_range  | lat must be between -90 and 90, but is 91.0
          {'id':'u','lat':1,'lon':1e999}                    | out_of_range  | lon must be between -180 and 180, but is Infinity
          {'id':'u','lat':'NaN','lon':1}                    | invalid_field | lat must be a number, but is "NaN"
          {'id':'u','lat':0,'lon':0}                        | null_island   | lat and lon are both 0
          {'id':'u','lat':1}                                | missing_field | lon is missing
          {'lat':1,'lon':1}                                 | missing_field | neither an id nor a key
          {'id':'','lat':1,'lon':1}                         | missing_field | id is empty
          {'id':'\\ud800','lat':1,'lon':1}                  | invalid_field | half of a surrogate pair
          {'id':true,'lat':1,'lon':1}                       | invalid_field | id must be text or a number
          {'id':'u','lat':1,'lon':1,'time':1700000600001}   | future        | more than 600 s
          {'id':'u','lat':1,'lon':1,'time':'soon'}          | invalid_field | time must be epoch milliseconds
          {'id':'u','lat':1,'lon':1} {}                     | malformed     | more follows
          [{'id':'u','lat':1,'lon':1},                      | malformed     | not valid JSON
          7                                                 | malformed     | must be a JSON object
          """)
  void aBadPositionNamesItsFault(String json, String kind, String reason) {
    assertThatThrownBy(() -> position(null, json))
        .isInstanceOfSatisfying(BadRecord.class, e -> assertThat(e.kind()).hasToString(kind))
        .hasMessageContaining(reason);
    assertThat(positions).isEmpty();
  }

  @Test
  void theGoodItemsOfAnArrayAreUsed() {
    assertThatThrownBy(
            () -> position("u", "[{'lat':1,'lon':1},{'lat':91,'lon':1},{'lat':2,'lon':2}]"))
        .hasMessage("item 2: lat must be between -90 and 90, but is 91.0 (2 of 3 items were used)");
    assertThat(positions).extracting(Position::y).containsExactly(1.0, 2.0);
  }

  @Test
  void theKeyIsAPlacesIdentityAndOtherFieldsAreProperties() {
    assertThat(
            place(
                "p",
                "{'id':'other','lat':1,'lon':2,'time':5,'kind':'cafe','properties':{'seats':4}}"))
        .isEqualTo(
            PlaceRecord.of(
                Place.of("p", Point.latLon(1, 2), Map.of("kind", "cafe", "seats", 4L)), 5));
    assertThat(
            place(
                    "p",
                    "{'type':'Feature','geometry':{'type':'Point','coordinates':[2,1,99]},'properties':null}")
                .place())
        .isEqualTo(Place.of("p", Point.latLon(1, 2)));
    assertThat(place("p", "{'deleted':true,'time':5}")).isEqualTo(new PlaceRecord("p", null, 5));
    assertThat(place("p", null)).isEqualTo(new PlaceRecord("p", null, Times.NONE));
  }

  @Test
  void recordsSurviveTheirEncoding() {
    PlaceRecord place =
        place(
            "p",
            "{'lat':1,'lon':2,'time':5,'a':[1,2.5,null,{'b':true}],'name':'Zoë 🚕 \\udc00 \\ud800x','properties':{'lat':'north'}}");
    assertThat(place("p", new String(place.encode(Metric.GEO), UTF_8))).isEqualTo(place);

    QueriesRecord queries =
        QueriesRecord.decode(
            null,
            bytes(
                "{'id':'u','queries':[{},{'name':'b','k':3,'where':{'n':{'gte':4}},'minDistance':1,'maxDistance':9,'ordered':true,'tolerance':2,'excludeSelf':true}]}"),
            7);
    assertThat(queries.queries())
        .containsExactly(
            Query.nearest(7),
            new Query("b", 3, Where.of(Map.of("n", Map.of("gte", 4L))), 1, 9, true, 2, true));
    assertThat(QueriesRecord.decode(null, queries.encode(), 1)).isEqualTo(queries);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          {'k':0}                           | query 1: k must be between 1 and 1000, but is 0
          {'k':2.5}                         | query 1: k must be a whole number
          {},{'name':'b','maxdistance':5}   | query 2: "maxdistance" is not one of name, k
          {'minDistance':5,'maxDistance':4} | maxDistance must be 5.0 (minDistance) or more
          {'tolerance':-1}                  | tolerance must be 0 or more
          {'ordered':'yes'}                 | ordered must be true or false
          {'where':{'a':{'like':1}}}        | where.a has the unknown operator "like"
          {},{}                             | two queries are named "default"
          """)
  void aBadQueryNamesItsFault(String list, String reason) {
    assertThatThrownBy(
            () ->
                QueriesRecord.decode(
                    Ids.Key.text(bytes("u")), bytes("{'queries':[" + list + "]}"), 10))
        .isInstanceOf(BadRecord.class)
        .hasMessageContaining(reason);
  }

  @Test
  void eachLimitIsRefusedByName() {
    assertThatThrownBy(() -> position("u", " ".repeat(1_000_001)))
        .hasMessage("the record has 1000001 bytes; the limit is 1000000");
    assertThatThrownBy(() -> position("é".repeat(129), "{'lat':1,'lon':1}"))
        .hasMessage("the key has 258 bytes; the limit is 256");
    assertThatThrownBy(() -> position("u", "{'lat':1,'lon':1,'a':" + "[".repeat(40)))
        .hasMessageContaining("nesting depth (33) exceeds the maximum allowed (32)");
    assertThatThrownBy(() -> place("p", "{'lat':1,'lon':1,'a':'" + "x".repeat(70_000) + "'}"))
        .hasMessageContaining("characters of properties; the limit is 65536");
    assertThatThrownBy(
            () ->
                QueriesRecord.decode(
                    Ids.Key.text(bytes("u")),
                    bytes("{'queries':[" + "{},".repeat(100) + "{}]}"),
                    1))
        .hasMessage("the user has 101 queries; the limit is 100");
  }

  @Test
  void aResultIsWrittenAsTheContractShows() {
    Place cafe = Place.of("p7", Point.latLon(30.2661, -97.7419), Map.of("kind", "cafe"));
    Result result =
        new Result(
            "u1",
            "default",
            2,
            Result.Type.DELTA,
            1000,
            List.of(new Neighbour(cafe, new Point(cafe.x(), cafe.y()), 167.9412)),
            List.of("p1"),
            List.of(),
            null);
    byte[] json = new ResultCodec(Metric.GEO).encode(result);
    assertThat(json)
        .isEqualTo(
            bytes(
                "{'user':'u1','query':'default','seq':2,'type':'delta','time':1000,'added':[{'id':'p7','lat':30.2661,'lon':-97.7419,'distance':167.94,'properties':{'kind':'cafe'}}],'removed':['p1'],'updated':[]}"));
    assertThat(ResultCodec.decode(json).added().get(0).place()).isEqualTo(cafe);
  }

  @Test
  void theLargestResultFitsInARecord() {
    Point at = new Point(-1.2345678901234567E-100, -1.2345678901234567E-100);
    List<String> ids = IntStream.range(1000, 2000).mapToObj(i -> "🚕".repeat(63) + i).toList();
    List<Neighbour> added =
        ids.stream()
            .map(
                id -> new Neighbour(Place.of(id, at, Map.of("a", "x".repeat(60_000))), at, -at.x()))
            .toList();
    byte[] json =
        new ResultCodec(Metric.EUCLIDEAN)
            .encode(
                new Result(
                    ids.get(0), ids.get(0), 1, Result.Type.DELTA, 0, added, ids, List.of(), ids));
    assertThat(json.length).isLessThan(Limits.RECORD_BYTES);
    assertThat(Json.parseObject(json)).containsEntry("propertiesOmitted", true);
    assertThat(ResultCodec.decode(json).added()).extracting(Neighbour::id).isEqualTo(ids);
  }

  @Test
  void theOptionsForCalmerResultsSurviveTheirEncoding() {
    QueriesRecord record =
        new QueriesRecord(
            "u",
            List.of(
                Query.nearest(2)
                    .withEvery(Duration.ofMillis(1500))
                    .withUpdates(false)
                    .withFields(List.of("a.b"))));
    assertThat(new String(record.encode(), UTF_8))
        .contains("\"every\":\"1500ms\",\"updates\":false,\"fields\":[\"a.b\"]");
    assertThat(QueriesRecord.decode(null, record.encode(), 1)).isEqualTo(record);
  }

  @Test
  void aBadRecordLeavesNothingBehindForTheNext() {
    PositionCodec codec = new PositionCodec(GEO);
    String good = "{'id':'u','lat':1,'lon':2}";
    for (String bad :
        List.of(
            good + good, "{'id':'a','lat':{}", "{'id':'a','lat':'}", good + " }", "{'lat':1,}")) {
      List<Position> read = new ArrayList<>();
      codec.decode(null, bytes(good), 42, NOW, read::add);
      assertThatThrownBy(() -> codec.decode(null, bytes(bad), 42, NOW, read::add))
          .hasMessageContaining("not valid JSON");
      codec.decode(null, bytes(good + "\n"), 42, NOW, read::add);
      assertThat(read).containsExactly(new Position("u", 2, 1, 42), new Position("u", 2, 1, 42));
    }
  }

  @Test
  void aNameThatIsNotUtf8IsRejected() {
    byte[] record = "{\"lat\":1,\"lon\":1,\"a\u00f7\u00bf\u00bf\u00bf\":1}".getBytes(ISO_8859_1);
    assertThatThrownBy(
            () ->
                FeedFormat.JSON
                    .places(GEO, FieldChoices.NONE)
                    .decode(Ids.Key.text(bytes("p")), record, NOW, place -> {}))
        .isInstanceOf(BadRecord.class)
        .hasMessageContaining("the name that starts with \"a\" is not UTF-8 text");
  }

  @Test
  void suchANameThatWasStoredIsReadWithReplacementCharacters() {
    assertThat(Json.parseOwn(bytes("{'a\\uDFBF\\uDFFF':'\\\\uD800'}")))
        .isEqualTo(Map.of("a\uFFFD\uFFFD", "\\uD800"));
  }
}
