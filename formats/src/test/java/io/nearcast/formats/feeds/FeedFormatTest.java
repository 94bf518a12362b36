package io.nearcast.formats.feeds;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.transit.realtime.GtfsRealtime.FeedEntity;
import com.google.transit.realtime.GtfsRealtime.FeedHeader;
import com.google.transit.realtime.GtfsRealtime.FeedMessage;
import io.nearcast.engine.Places;
import io.nearcast.engine.Position;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Ids;
import io.nearcast.formats.Json;
import io.nearcast.formats.PlaceRecord;
import io.nearcast.formats.PositionDecoder;
import io.nearcast.formats.QueriesRecord;
import io.nearcast.formats.Times;
import io.nearcast.formats.ValidationRules;
import io.nearcast.formats.fields.FieldChoices;
import io.nearcast.formats.wire.KeyFormat;
import io.nearcast.formats.wire.Unwrapper;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.index.Search;
import io.nearcast.testkit.Mangler;
import io.nearcast.testkit.Seeds;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class FeedFormatTest {
  private static final long NOW = 1_700_000_000_000L;
  private static final String TRACCAR =
      "{'position':{'id':0,'deviceId':17,'attributes':{'ignition':true},'serverTime':'2023-11-14T22:13:29.000+00:00','fixTime':'2023-11-14T22:13:20.000+00:00','valid':true,'latitude':60.1,'longitude':24.9},'device':{'id':17,'name':'Van','uniqueId':'8654'}}";
  private static final String OWNTRACKS =
      "{'_type':'location','tid':'ph','lat':60.1,'lon':24.9,'tst':1700000000,'topic':'owntracks/fleet/phone'}";
  private static final String FEATURE =
      "{'type':'Feature','geometry':{'type':'Point','coordinates':[24.9,60.1]},'properties':{'id':7,'timestamp':'2023-11-14T22:13:20Z'}}";

  /** SRID=4326;POINT(24.9 60.1) in PostGIS's extended binary form. */
  private static final String ROW =
      "{'id':5,'name':'Kiosk','geom':{'wkb':'AQEAACDmEAAAZmZmZmbmOEDNzMzMzAxOQA==','srid':4326}}";

  private static byte[] bytes(String json) {
    return json == null ? null : json.replace('\'', '"').getBytes(UTF_8);
  }

  private static Unwrapper wire(FeedFormat format) {
    return new Unwrapper("t", format.content(), KeyFormat.AUTO, null);
  }

  private static List<Position> positions(
      FeedFormat format, String key, byte[] value, String... fields) {
    List<Position> found = new ArrayList<>();
    format
        .positions(ValidationRules.of(Metric.GEO), FieldChoices.parse(List.of(fields)))
        .decode(wire(format).key(bytes(key), name -> null), value, 42, NOW, found::add);
    return found;
  }

  private static List<PlaceRecord> places(
      FeedFormat format, String key, byte[] value, String... fields) {
    List<PlaceRecord> found = new ArrayList<>();
    format
        .places(ValidationRules.of(Metric.GEO), FieldChoices.parse(List.of(fields)))
        .decode(
            wire(format).key(bytes(key), name -> null),
            wire(format).value(value, name -> null),
            NOW,
            found::add);
    return found;
  }

  private static List<Position> at(String user) {
    return List.of(Position.latLon(user, 60.1, 24.9, NOW));
  }

  private static List<PlaceRecord> place(String id, long time, Map<String, Object> properties) {
    return List.of(PlaceRecord.of(Place.of(id, Point.latLon(60.1, 24.9), properties), time));
  }

  @Test
  void traccarGivesPositionsAndPlaces() {
    assertThat(positions(FeedFormat.TRACCAR, "17", bytes(TRACCAR))).isEqualTo(at("8654"));
    assertThat(positions(FeedFormat.TRACCAR, "17", bytes(TRACCAR), "id=/device/name"))
        .isEqualTo(at("Van"));
    assertThat(places(FeedFormat.TRACCAR, "17", bytes(TRACCAR)))
        .isEqualTo(place("8654", NOW, Map.of("ignition", true, "name", "Van")));
  }

  @Test
  void aTraccarFixThatIsNotValidIsRejected() {
    assertThatThrownBy(
            () ->
                positions(
                    FeedFormat.TRACCAR,
                    "17",
                    bytes(TRACCAR.replace("'valid':true", "'valid':false"))))
        .hasMessageContaining("not valid");
  }

  @Test
  void anOwnTracksIdIsTheKeyThenTheTopicThenTheTid() {
    assertThat(positions(FeedFormat.OWNTRACKS, null, bytes(OWNTRACKS)))
        .isEqualTo(at("owntracks/fleet/phone"));
    assertThat(positions(FeedFormat.OWNTRACKS, "key", bytes(OWNTRACKS))).isEqualTo(at("key"));
    assertThat(positions(FeedFormat.OWNTRACKS, null, bytes(OWNTRACKS.replace("topic", "other"))))
        .isEqualTo(at("ph"));
  }

  @Test
  void otherOwnTracksMessagesAreRejected() {
    assertThatThrownBy(
            () ->
                positions(
                    FeedFormat.OWNTRACKS, null, bytes(OWNTRACKS.replace("location", "waypoint"))))
        .hasMessage("an OwnTracks message of _type \"waypoint\" is not a position");
  }

  private static byte[] gtfs() {
    FeedEntity.Builder bus = FeedEntity.newBuilder().setId("e1");
    bus.getVehicleBuilder().getPositionBuilder().setLatitude(60.1f).setLongitude(24.9f);
    bus.getVehicleBuilder().getVehicleBuilder().setId("2204");
    bus.getVehicleBuilder().getTripBuilder().setRouteId("7").setTripId("t");
    bus.getVehicleBuilder()
        .setStopId("s")
        .setTimestamp(NOW / 1000)
        .getVehicleBuilder()
        .setLabel("Centre");
    FeedEntity.Builder alert = FeedEntity.newBuilder().setId("e2");
    alert.getAlertBuilder();
    return FeedMessage.newBuilder()
        .setHeader(
            FeedHeader.newBuilder().setGtfsRealtimeVersion("2.0").setTimestamp(NOW / 1000 + 5))
        .addEntity(bus)
        .addEntity(alert)
        .addEntity(FeedEntity.newBuilder().setId("gone").setIsDeleted(true))
        .build()
        .toByteArray();
  }

  @Test
  void gtfsRealtimeGivesItsVehicles() {
    assertThat(positions(FeedFormat.GTFS_RT, "feed", gtfs())).isEqualTo(at("2204"));
    assertThat(places(FeedFormat.GTFS_RT, "feed", gtfs()))
        .containsExactly(
            place(
                    "2204",
                    NOW,
                    Map.of(
                        "entity_id",
                        "e1",
                        "vehicle_id",
                        "2204",
                        "route_id",
                        "7",
                        "trip_id",
                        "t",
                        "stop_id",
                        "s",
                        "label",
                        "Centre"))
                .get(0)
                .withAlias("e1"),
            new PlaceRecord("gone", null, NOW + 5000).withAlias("gone"));
  }

  @Test
  void jsonIsNotTakenForGtfsRealtime() {
    assertThatThrownBy(() -> positions(FeedFormat.GTFS_RT, null, bytes("{'entity':[]}")))
        .hasMessageStartingWith("not a GTFS Realtime FeedMessage");
  }

  @Test
  void aSingleFeatureGoesByItsKeyAndACollectionByItsIds() {
    byte[] collection = bytes("{'type':'FeatureCollection','features':[" + FEATURE + "]}");
    assertThat(positions(FeedFormat.GEOJSON, "key", collection)).isEqualTo(at("7"));
    assertThat(
            positions(
                FeedFormat.GEOJSON, "key", bytes("{'type':'Point','coordinates':[24.9,60.1]}")))
        .containsExactly(Position.latLon("key", 60.1, 24.9, 42));
    assertThat(places(FeedFormat.GEOJSON, "key", bytes(FEATURE)))
        .extracting(PlaceRecord::id)
        .containsExactly("key");
    assertThat(places(FeedFormat.GEOJSON, "key", collection))
        .extracting(PlaceRecord::id)
        .containsExactly("7");
  }

  @Test
  void aDebeziumRowIsReadInEachEnvelope() {
    String event = "{'before':null,'after':" + ROW + ",'op':'c','ts_ms':1}";
    List<PlaceRecord> kiosk = place("5", Times.NONE, Map.of("name", "Kiosk"));
    assertThat(places(FeedFormat.DEBEZIUM, "{'id':5}", bytes(event))).isEqualTo(kiosk);
    assertThat(
            places(
                FeedFormat.DEBEZIUM,
                "{'schema':{},'payload':{'id':5}}",
                bytes("{'schema':{},'payload':" + event + "}")))
        .isEqualTo(kiosk);
    assertThat(places(FeedFormat.DEBEZIUM, null, bytes(ROW))).as("flattened").isEqualTo(kiosk);
    assertThat(places(FeedFormat.DEBEZIUM, "{'city':'hel','id':5}", bytes(event)).get(0).id())
        .isEqualTo("hel/5");
  }

  @Test
  void eachFormOfADebeziumDeleteDeletes() {
    for (String gone :
        Arrays.asList(
            null,
            "{'before':{'id':5},'after':null,'op':'d'}",
            "{'schema':null,'payload':null}",
            "{'id':5,'__deleted':'true'}")) {
      assertThat(places(FeedFormat.DEBEZIUM, "{'id':5}", bytes(gone)))
          .as(gone)
          .containsExactly(new PlaceRecord("5", null, Times.NONE));
    }
    assertThat(
            places(
                FeedFormat.DEBEZIUM, "{'id':5}", bytes("{'after':{'id':5,'geom':null},'op':'u'}")))
        .containsExactly(new PlaceRecord("5", null, Times.NONE).withNullLocation());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
"""
'entrance':HERE,'geom':null | deleted and reported
'location':null,'previous_location':ELSE | deleted and reported
'entrance':HERE,'lat':null,'lon':null | deleted and reported
'name':'it was unset' | deleted and reported
'note':null,'entrance':HERE | 60.1 false
'position':null,'location':HERE | 60.1 false
'pickup_point':null,'entrance':HERE | 60.1 false
'geometry':HERE,'lat':null,'lon':null | 60.1 false
'area':ELSE,'location':HERE | 60.1 true
'area':ELSE,'lat':60.1,'lon':1 | 60.1 true
'geojson':'{\\'type\\':\\'Point\\',\\'coordinates\\':[24.9,60.1]}' | 60.1 false
""")
  void geoJsonLocatesARowUnlessANullColumnIsMoreLikeItsLocation(String columns, String expected) {
    String row =
        "{"
            + columns
                .replace("HERE", "{'type':'Point','coordinates':[24.9,60.1]}")
                .replace("ELSE", "{'type':'Point','coordinates':[1,2]}")
            + "}";
    List<String> heard = new ArrayList<>();
    try {
      FeedFormat.DEBEZIUM
          .places(ValidationRules.of(Metric.GEO), FieldChoices.NONE)
          .decode(
              () -> "5",
              bytes(row),
              NOW,
              one ->
                  heard.add(
                      one.place() == null
                          ? "deleted"
                          : one.place().y() + " " + one.place().properties().containsKey("area")));
    } catch (BadRecord e) {
      heard.add(e.reason().contains("--field") ? "and reported" : e.reason());
    }
    assertThat(String.join(" ", heard)).isEqualTo(expected);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{'op':'d','before':{'id':5,'seen':0}}",
        "{'id':5,'seen':'1970-01-01T00:00:00Z','__deleted':'true'}"
      })
  void aDeletedRowsOldTimeDoesNotMakeItLate(String event) {
    assertThat(places(FeedFormat.DEBEZIUM, "{'id':5}", bytes(event), "places.time=seen"))
        .containsExactly(new PlaceRecord("5", null, Times.NONE));
  }

  @Test
  void aForeignSridAndATruncateAreRejected() {
    String event = "{'before':null,'after':" + ROW + ",'op':'c'}";
    assertThatThrownBy(
            () -> places(FeedFormat.DEBEZIUM, "{'id':5}", bytes(event.replace("4326", "3857"))))
        .hasMessageContaining("SRID is 3857");
    assertThatThrownBy(
            () -> places(FeedFormat.DEBEZIUM, "{'id':5}", bytes("{'source':{},'op':'t'}")))
        .hasMessageContaining("truncate");
  }

  @Test
  void aNullColumnDoesNotDeleteARowWhoseLocationIsNamed() {
    assertThat(
            places(
                    FeedFormat.DEBEZIUM,
                    "{'id':5}",
                    bytes("{'op':'c','after':{'a':60.1,'b':24.9,'location':null}}"),
                    "lat=a",
                    "lon=b")
                .get(0)
                .place()
                .y())
        .isEqualTo(60.1);
  }

  @Test
  void wellKnownTextIsHeldToTheRulesOfGeoJson() {
    assertThatThrownBy(
            () -> places(FeedFormat.JSON, "p", bytes("{'geometry':'POLYGON((1 1,2 2,1 1))'}")))
        .hasMessageContaining("3 corners");
    assertThat(
            usable(
                    places(
                            FeedFormat.JSON,
                            "p",
                            bytes("{'geometry':'POLYGON((1 1,2 1,2 2,1 1),EMPTY)'}"))
                        .get(0))
                .isPoint())
        .isFalse();
  }

  @Test
  void fieldsReadAnyOtherJsonAndOurOwnStillWorks() {
    String[] fields = {"id=MMSI", "lat=/fix/1", "lon=/fix/0", "positions.time=at"};
    assertThat(
            positions(
                FeedFormat.JSON,
                null,
                bytes("{'MMSI':230,'fix':[24.9,60.1],'at':1700000000}"),
                fields))
        .isEqualTo(at("230"));
    assertThat(
            positions(
                FeedFormat.JSON, "u", bytes("{'lat':60.1,'lon':24.9,'time':" + NOW + "}"), fields))
        .isEqualTo(at("u"));
    assertThat(
            places(
                FeedFormat.JSON,
                "p",
                bytes("{'y':60.1,'x':24.9,'at':1}"),
                "lat=y",
                "lon=x",
                "positions.time=at"))
        .isEqualTo(place("p", Times.NONE, Map.of("at", 1L)));
  }

  static Stream<Arguments> samples() {
    return Stream.of(
        Arguments.of(
            FeedFormat.JSON,
            bytes(
                "[{'id':'u','lat':60.1,'lon':'24.9','time':'2023-11-14T22:13:20Z','properties':{'a':[1]}}]")),
        Arguments.of(
            FeedFormat.JSON,
            bytes(
                "{'geometry':{'type':'MultiPolygon','coordinates':[[[[1,1],[2,1],[2,2],[1,1]]]]}}")),
        Arguments.of(
            FeedFormat.JSON,
            bytes(
                "{'geometry':'GEOMETRYCOLLECTION(POLYGON((1 1,2 1,2 2,1 1)),POINT(3 3),LINESTRING(1 1,1 2))'}")),
        Arguments.of(FeedFormat.TRACCAR, bytes(TRACCAR)),
        Arguments.of(FeedFormat.OWNTRACKS, bytes(OWNTRACKS)),
        Arguments.of(FeedFormat.GTFS_RT, gtfs()),
        Arguments.of(
            FeedFormat.GEOJSON, bytes("{'type':'FeatureCollection','features':[" + FEATURE + "]}")),
        Arguments.of(FeedFormat.DEBEZIUM, bytes("{'after':" + ROW + ",'op':'c'}")));
  }

  @ParameterizedTest
  @MethodSource("samples")
  @Timeout(120)
  @Tag("slow")
  void mangledBytesAreUsedOrRejected(FeedFormat format, byte[] sample) {
    Seeds.forEach(
        1,
        seed -> {
          Random random = new Random(seed + (long) sample.length);
          ValidationRules rules = ValidationRules.of(Metric.GEO);
          PlaceDecoder places = format.places(rules, FieldChoices.NONE);
          PositionDecoder positions =
              (format == FeedFormat.DEBEZIUM ? FeedFormat.JSON : format)
                  .positions(rules, FieldChoices.NONE);
          Places index = new Places(Metric.GEO, IndexKind.MQRTREE);
          byte[] queries =
              bytes(
                  "{'id':'u','queries':[{'name':'a','k':3,'where':{'n':{'gte':4},'m':[1]},'maxDistance':9,'ordered':true}]}");
          int rejected = 0;
          for (int i = 0; i < Integer.getInteger("mangles", 750); i++) {
            byte[] value = Mangler.mangle(sample, random);
            Ids.Key key = wire(format).key(Mangler.mangle(bytes("{'id':5}"), random), name -> null);
            List<Runnable> readers =
                List.of(
                    () -> places.decode(key, value, NOW, place -> index.put(usable(place), 0)),
                    () ->
                        positions.decode(
                            key,
                            value,
                            0,
                            NOW,
                            position -> Metric.GEO.check(position.x(), position.y())),
                    () -> QueriesRecord.decode(key, Mangler.mangle(queries, random), 1));
            for (Runnable reader : readers) {
              try {
                reader.run();
              } catch (BadRecord e) {
                rejected++;
              }
            }
            assertThat(index.find(new Point(1, 2), 1, Search.nearest()))
                .allMatch(one -> one.distance() >= 0);
          }
          assertThat(rejected).isGreaterThan(400);
          assertThat(index.size()).as("some stay usable").isPositive();
        });
  }

  private static Place usable(PlaceRecord record) {
    if (record.place() == null) {
      return Place.of("deleted", new Point(1, 1));
    }
    try {
      places(FeedFormat.JSON, "k", PlaceRecord.of(record.place(), Times.NONE).encode(Metric.GEO));
    } catch (BadRecord e) {
      throw new AssertionError("what was accepted cannot be read back", e);
    }
    return record.place();
  }

  @Test
  void onlyListedAndNamedAttributesOfATraccarDeviceBecomeProperties() {
    byte[] record =
        bytes(
            TRACCAR
                .replace(
                    "'name':'Van'",
                    "'attributes':{'devicePassword':'x','pin':1,'speedLimit':50,'plate':'AB 1'}")
                .replace("'ignition':true", "'notificationTokens':'x'"));
    assertThat(places(FeedFormat.TRACCAR, "17", record))
        .isEqualTo(place("8654", NOW, Map.of("speedLimit", 50L)));
    assertThat(places(FeedFormat.TRACCAR, "17", record, "property=/device/attributes/plate"))
        .isEqualTo(place("8654", NOW, Map.of("speedLimit", 50L, "plate", "AB 1")));
  }

  @Test
  void aMistypedTimeFieldRejectsItsRecordAndTheAdviceWorks() {
    byte[] record = bytes("{'lat':60.1,'lon':24.9,'at':{'ts':null}}");
    assertThatThrownBy(() -> positions(FeedFormat.JSON, "u", record, "time=/at/tz"))
        .hasMessageContaining("--field time=/at/tz names no field")
        .hasMessageEndingWith("--field time=");
    assertThatThrownBy(
            () -> positions(FeedFormat.TRACCAR, "u", bytes(TRACCAR), "time=/position/fixtime"))
        .hasMessageContaining("names no field");
    assertThat(positions(FeedFormat.JSON, "u", record, "time=/at/tz", "time="))
        .map(Position::time)
        .containsExactly(42L);
    assertThat(positions(FeedFormat.JSON, "u", record, "time=/at/ts"))
        .map(Position::time)
        .containsExactly(42L);
    assertThat(places(FeedFormat.JSON, "p", record, "time=ts")).hasSize(1);
  }

  @Test
  void capitalisedNamesCountOnlyWhereTheLocationHasThem() {
    byte[] record = bytes("{'ID':'u','LAT':60.1,'LON':24.9,'TIME':1700000000000}");
    assertThat(positions(FeedFormat.JSON, null, record)).isEqualTo(at("u"));
    assertThat(places(FeedFormat.JSON, "u", record)).isEqualTo(place("u", NOW, Map.of()));
    assertThat(places(FeedFormat.JSON, "u", bytes("{'DELETED':true}")))
        .map(PlaceRecord::place)
        .containsOnlyNulls();
    assertThat(
            places(
                FeedFormat.JSON,
                "u",
                bytes("{'N':60.1,'E':24.9,'TIME':1700000000}"),
                "lat=N",
                "lon=E"))
        .isEqualTo(place("u", NOW, Map.of()));
    assertThat(places(FeedFormat.JSON, "p", bytes("{'lat':60.1,'lon':24.9,'ID':'x'}")))
        .isEqualTo(place("p", Times.NONE, Map.of("ID", "x")));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"2023-11-14 22:13:20 +0000 UTC", "2023-11-15 00:13:20.000001 +0200 EET m=+0.5"})
  void aTimeMayBeAsGoPrintsIt(String time) {
    assertThat(
            positions(
                FeedFormat.JSON,
                "u",
                bytes("{'lat':60.1,'lon':24.9,'t':'" + time + "'}"),
                "time=t"))
        .isEqualTo(at("u"));
  }

  @Test
  void aGbfsDocumentGivesItsVehiclesAndDeletesTheDockedOnes() {
    List<PlaceRecord> found = new ArrayList<>();
    byte[] document =
        bytes(
            "{'last_updated':1,'data':{'vehicles':[{'vehicle_id':'in','station_id':'s'},{'vehicle_id':'out','lat':1,'lon':2,'last_reported':7}]}}");
    FeedFormat.JSON
        .placesByOwnIds(ValidationRules.of(Metric.GEO), FieldChoices.NONE)
        .decode(null, document, NOW, found::add);
    assertThat(found)
        .map(one -> one.id() + " " + (one.place() != null) + " " + one.time())
        .containsExactly("in false 1000", "out true 7000");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
"""
'str' | str
{'shop': 1, 'till': 'x'} | 1/x
{'$binary': 'AAAAAAAAAAEAAAAAAAAAAg==', '$type': '04'} | 00000000-0000-0001-0000-000000000002
{unclosed | {unclosed
""")
  void aMongoDbIdOfAnyTypeIsPlain(String id, String expected) {
    String key = Json.text(Map.of("id", id.replace('\'', '"')));
    assertThat(places(FeedFormat.DEBEZIUM, key, null).get(0).id()).isEqualTo(expected);
  }
}
