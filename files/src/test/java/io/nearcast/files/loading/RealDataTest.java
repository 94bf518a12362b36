package io.nearcast.files.loading;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.nearcast.engine.Position;
import io.nearcast.formats.PlaceRecord;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.PlaceIndex;
import io.nearcast.index.Point;
import io.nearcast.index.Search;
import io.nearcast.testkit.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Public files as they were saved. {@link SampleFilesTest} has their like for a clone without them.
 */
@Tag("slow")
class RealDataTest {
  private final Reading reading = new Reading();

  /** Against the distances that PostGIS gives on the sphere. */
  @ParameterizedTest
  @CsvSource({"parks,MQRTREE", "parks,RTREE", "roads,MQRTREE", "roads,RTREE"})
  void distancesAgreeWithinFiveCentimetres(String name, IndexKind kind) throws IOException {
    Path reference = Project.sharedData("austin/" + name + "-nearest.csv");
    assumeTrue(Files.exists(reference), "the real data is not at " + reference);
    List<PlaceRecord> records =
        new Reading()
            .loader()
            .places(List.of(Project.sharedData("austin/" + name + ".geojson").toString()));
    PlaceIndex index =
        PlaceIndex.of(Metric.GEO, kind, records.stream().map(PlaceRecord::place).toList());
    List<String> rows = Files.readAllLines(reference);
    assertThat(rows).hasSize(1001);
    for (int i = 1; i < rows.size(); i++) {
      String[] row = rows.get(i).split(",", -1);
      Point from = Point.latLon(Double.parseDouble(row[1]), Double.parseDouble(row[2]));
      double distance = Double.parseDouble(row[4]);
      assertThat(index.nearest(from, 5).get((i - 1) % 5).distance())
          .as(rows.get(i))
          .isCloseTo(distance, within(0.05));
      assertThat(
              index
                  .browse(from, Search.nearest())
                  .filter(one -> one.id().equals(row[3]))
                  .findFirst()
                  .orElseThrow()
                  .distance())
          .isCloseTo(distance, within(0.05));
    }
  }

  @ParameterizedTest
  @CsvSource({
    "austin/buses.csv,53569,146",
    "helsinki/phones.csv,6030,8",
    "world/new-york-ships.csv,8689,295",
    "as-saved/marinecadastre-ais.csv,9,9",
    "as-saved/around-visnjan-with-car.gpx,104,1",
    "as-saved/cerknicko-jezero.gpx,296,1",
    "as-saved/haicom-305N.nmea.log,68,1"
  })
  void realTracesAreReadWhole(String name, int rows, int users) {
    List<Position> all = reading.positions(real(name));
    assertThat(all).hasSize(rows).isSortedAccordingTo(Comparator.comparingLong(Position::time));
    assertThat(all.stream().map(Position::user).distinct()).hasSize(users);
    assertThat(reading.warnings).allMatch(text -> text.endsWith("had no fix"));
  }

  @ParameterizedTest
  @CsvSource({
    "austin/stops.csv,2657",
    "austin/parks.geojson,98",
    "austin/roads.geojson,8596",
    "helsinki/places.geojson,1613",
    "helsinki/roads.geojson,933",
    "world/cities.json.gz,171075",
    "world/navaids.csv,11008",
    "as-saved/db-stations-semicolon.csv,6519",
    "as-saved/gtfs-ctran-bom-stops.txt,909",
    "as-saved/overpass-drinking_water.geojson,27",
    "as-saved/cerknicko-jezero.gpx,7"
  })
  void realPlacesAreReadWhole(String name, int rows) {
    assertThat(reading.loader().places(real(name)).stream().map(PlaceRecord::id).distinct().count())
        .as("%s", reading.warnings)
        .isEqualTo(rows);
    assertThat(reading.warnings).isEmpty();
  }

  @Test
  void statePlaneFeetAreRefusedAsDegreesAndReadOnAPlane() {
    List<String> file = real("as-saved/park-amenities-epsg2277.json.gz");
    assertThatThrownBy(() -> reading.loader().places(file))
        .hasMessageContaining("EPSG:2277")
        .hasMessageContaining("--metric euclidean");
    reading.metric = Metric.EUCLIDEAN;
    assertThat(reading.loader().places(file).get(0).place().x()).isEqualTo(3109212.48436789);
  }

  private static List<String> real(String name) {
    assumeTrue(
        Files.exists(Project.sharedData(name)),
        "the real data is not at " + Project.sharedData(name));
    return List.of(Project.sharedData(name).toString());
  }
}
