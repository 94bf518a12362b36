package io.nearcast.files.loading;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nearcast.engine.Places;
import io.nearcast.engine.Position;
import io.nearcast.engine.filter.PropertyNames;
import io.nearcast.files.input.UnusableInput;
import io.nearcast.formats.PlaceRecord;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.testkit.Mangler;
import io.nearcast.testkit.Project;
import io.nearcast.testkit.Seeds;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Small files of our own, shaped like what public systems export. */
class ExportsTest {
  private static final Path FOLDER = Project.root().resolve("files/src/test/resources/exports");

  private final Reading reading = new Reading();
  @TempDir Path scratch;

  private List<String> file(String name, String fields) {
    reading.fields = fields == null ? List.of() : List.of(fields.split(" ", -1));
    return List.of(FOLDER.resolve(name).toString());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
"""
uid-column.csv            |                              | 001 002 001 002               | 50.0 20.0 2024-05-01T08:00:00Z
row-number-id.csv         | id=trajectory_id             | 1 1 2 2 2                     | 50.0 20.001 2024-05-01T08:00:01Z
geotab-logrecord.json     |                              | b1 b0 b1 b0 b1                | 50.001 20.0 2024-05-01T08:00:01Z
row-id-and-vehicle-id.csv |                              | v0 v1 v0 v1                   | 50.0 20.0 2024-05-01T08:00:00Z
movebank.csv              |                              | bird0 bird1 bird0 bird1       | 50.0 20.0 2024-05-01T08:00:00Z
overland.json             |                              | overland overland             | 50.01 20.0 2024-05-01T15:01:00Z
takeout-records.json      |                              | takeout-records takeout-records | 50.0011 20.0 2024-05-01T08:01:00Z
samsara.json              |                              | v1                            | 50.001 20.0 2024-05-01T08:00:00Z
owntracks-recorder.rec    |                              | owntracks-recorder owntracks-recorder owntracks-recorder | 50.001 20.001 2024-05-01T08:01:00Z
headerless-taxi.txt       | id=1 time=2 lon=3 lat=4      | 9 9 9                         | 50.001 20.001 2024-05-01T08:00:00Z
opensky-states.json       | id=/0 time=/3 lon=/5 lat=/6  | abc123                        | 50.001 20.0 2024-05-01T08:00:00Z
""")
  void positionsHaveTheirUsersPlacesAndTimes(
      String name, String fields, String users, String first) {
    List<Position> read = reading.positions(file(name, fields));
    assertThat(read).map(Position::user).containsExactly(users.split(" ", -1));
    assertThat(
            read.get(0).y()
                + " "
                + read.get(0).x()
                + " "
                + Instant.ofEpochMilli(read.get(0).time()))
        .isEqualTo(first);
    assertThat(reading.warnings).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
"""
overpass.json          |                  | tags.amenity | node/1 50.002 cafe; way/2 50.001 cafe
arcgis-attributes.json |                  | KIND         | 41 50.001 depot
gbfs-free-bikes.json   |                  | is_reserved  | k1 50.001 false
socrata-the-geom.csv   |                  | NAME         | 1 50.001 Elm; 2 50.002 Oak
socrata-location.csv   |                  | NAME         | 1 50.001 Elm; 2 50.002 Oak
mongo-export.jsonl     |                  | none         | 0123456789abcdef01234567 50.001 null
geonames.txt           | id=1 lat=5 lon=6 | 2            | 1 50.001 Elm
gtfs.zip               |                  | stop_name    | s1 50.001 Elm; s2 50.002 Oak
my-maps.kml            |                  | kind         | 1 50.001 depot
one-stray-byte.csv     |                  | name         | a 50.001 Café \uFFFDElm; b 50.002 Café Oak
""")
  void placesHaveTheirIdsLocationsAndProperties(
      String name, String fields, String property, String expected) {
    List<String> file = file(name, fields);
    assertThat(reading.loader().places(file))
        .map(PlaceRecord::place)
        .allMatch(one -> one.x() == 20)
        .map(one -> one.id() + " " + one.y() + " " + PropertyNames.get(one.properties(), property))
        .containsExactly(expected.split("; ", -1));
    assertThat(reading.warnings).hasSize(name.contains("stray") ? 1 : 0);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
"""
row-number-id.csv   | "trajectory_id" holds "1", "2"; "tracker" holds "7", "8"
windows-1251.csv    | "Центральный" in windows-1251
headerless-taxi.txt | (1: "9", 2: "2024-05-01 08:00:00", 3: "20.001", 4: "50.001")
opensky-states.json | 5: 20.0, 6: 50.001
gtfs.zip            | nothing that moves
""")
  void aStopShowsWhatThereIsToChoose(String name, String message) {
    assertThatThrownBy(() -> reading.positions(file(name, null))).hasMessageContaining(message);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
"""
{"elements":[{"type":"node","id":"1","lat":50.5,"lon":20}]}     | node/1
{"elements":[{"type":"node","id":1.0,"lat":50.5,"lon":20}]}     | node/1
[{"id":"a","latitudeE7":505000000.0,"longitudeE7":200000000.0}] | a
[{"id":"a","latitudeE7":"505000000.0","longitudeE7":"200000000"}] | a
""")
  void aWholeNumberMayHaveAPointOrBeText(String json, String id) throws IOException {
    Path file = Files.writeString(scratch.resolve("saved.json"), json);
    assertThat(reading.loader().places(List.of(file.toString())))
        .map(one -> one.place().id() + " " + one.place().y() + " " + one.place().x())
        .containsExactly(id + " 50.5 20.0");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{'type':'Feature','id':'a','geometry':{'type':'Point','coordinates':[20,50.5]}}",
        "{'id':'a','geometry':{'type':'Point','coordinates':[20,50.5]}}",
        "{'id':'a','geometry':'POINT(20 50.5)'}"
      })
  void rowsWithAGeometryMayStandBesideRowsWithCoordinates(String row) throws IOException {
    String plain = "{'id':'b','lat':51.5,'lon':20}";
    for (String rows : List.of(row + "\n" + plain, plain + "\n" + row)) {
      List<String> file =
          List.of(
              Files.writeString(scratch.resolve("mixed.jsonl"), rows.replace('\'', '"'))
                  .toString());
      assertThat(reading.loader().places(file))
          .map(one -> one.place().id() + " " + one.place().y())
          .containsExactlyInAnyOrder("a 50.5", "b 51.5");
      assertThat(reading.positions(file))
          .map(one -> one.user() + " " + one.y())
          .containsExactlyInAnyOrder("a 50.5", "b 51.5");
    }
    assertThat(reading.warnings).isEmpty();
  }

  @Test
  void aNamedCodePageIsRead() {
    reading.encoding = Charset.forName("windows-1251");
    assertThat(
            reading
                .loader()
                .places(file("windows-1251.csv", null))
                .get(0)
                .place()
                .properties()
                .toString())
        .contains("вокзал");
  }

  static Stream<Named<byte[]>> samples() throws IOException {
    List<Named<byte[]>> samples =
        new ArrayList<>(
            List.of(
                Named.of("workbook", PackedFilesTest.workbook("Stops")),
                Named.of("KML", ShapedFilesTest.KML.getBytes(UTF_8)),
                Named.of("ArcGIS", ShapedFilesTest.RINGS.getBytes(UTF_8))));
    try (Stream<Path> files = Files.list(FOLDER)) {
      for (Path file : files.sorted().toList()) {
        samples.add(Named.of(file.getFileName().toString(), Files.readAllBytes(file)));
      }
    }
    return samples.stream();
  }

  @ParameterizedTest
  @MethodSource("samples")
  @Timeout(120)
  @Tag("slow")
  void mangledBytesAreReadOrRefused(byte[] sample) throws IOException {
    Seeds.forEach(
        1,
        seed -> {
          Random random = new Random(seed + (long) sample.length);
          int refused = 0;
          for (int i = 0; i < Integer.getInteger("mangles", 50); i++) {
            byte[] bytes =
                sample[0] == 'P' && i % 4 > 0
                    ? PackedFilesTest.mangleWithin(sample, random)
                    : Mangler.mangle(sample, random);
            List<String> file = List.of(Files.write(scratch.resolve("mangled"), bytes).toString());
            reading.fields = i % 5 == 0 ? List.of("lat=6", "lon=5") : List.of();
            try {
              if (i % 2 == 0) {
                reading
                    .loader()
                    .places(file)
                    .forEach(place -> place.applyTo(new Places(Metric.GEO, IndexKind.RTREE), 0));
              } else {
                reading
                    .positions(file)
                    .forEach(position -> Metric.GEO.check(position.x(), position.y()));
              }
            } catch (UnusableInput e) {
              assertThat(e).hasMessageStartingWith(file.get(0));
              refused++;
            }
          }
          assertThat(refused).isPositive();
        });
  }
}
