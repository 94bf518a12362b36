package io.nearcast.files.loading;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nearcast.formats.PlaceRecord;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.PlaceIndex;
import io.nearcast.index.Point;
import io.nearcast.testkit.Project;
import java.util.List;
import org.assertj.core.data.Offset;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Small files of our own, shaped like those that agencies and devices save. */
class SampleFilesTest {
  /** 2021-03-04T14:00:00Z. */
  private static final long T = 1_614_866_400_000L;

  private final Reading reading = new Reading();

  private static List<String> file(String name) {
    return List.of(
        Project.root().resolve("files/src/test/resources/files").resolve(name).toString());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          buses.csv     | 9 30.2 -97.8 0; 7 30.3 -97.7 30; 7 30.31 -97.71 60
          ships.csv     | 100000001 40.6 -74.1 0; 100000002 40.7 -74.0 5
          phones.jsonl  | a 60.125 24.875 0; b 60.25 25.0 1
          walk.gpx      | walk 45.75 14.25 0; walk 45.875 14.5 10
          receiver.nmea | receiver 53.5 -6.25 0; receiver 53.75 -6.5 1
          commute.plt   | commute 39.875 116.25 0
          """)
  void aTraceGivesItsUsersPositionsAndSeconds(String name, String expected) {
    assertThat(reading.positions(file(name)))
        .map(at -> at.user() + " " + at.y() + " " + at.x() + " " + (at.time() - T) / 1000)
        .containsExactly(expected.split("; ", -1));
    assertThat(reading.warnings).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          stops.txt         | stop_name | A1 45.625 -122.675 Mill St, north side; A2 45.63 -122.68 Ferry Landing
          stations.csv      | Name      | 8001 48.75 9.125 Brücke Süd; 8002 48.5 9.25 Altes Tor
          fountains.geojson | name      | node/1 41.875 12.5 null; node/2 41.75 12.25 Fontanella
          towns.json.gz     | name      | 1 42.5 1.5 Upper Town; 2 42.25 1.75 Lower Town
          walk.gpx          | name      | 1 45.75 14.375 Bridge
          """)
  void placesKeepTheirIdsLocationsAndNames(String name, String property, String expected) {
    assertThat(reading.loader().places(file(name)))
        .map(PlaceRecord::place)
        .map(one -> one.id() + " " + one.y() + " " + one.x() + " " + one.properties().get(property))
        .containsExactly(expected.split("; ", -1));
    assertThat(reading.warnings).isEmpty();
  }

  /** Along the equator, the distance to a meridian is the difference in longitude. */
  @ParameterizedTest
  @CsvSource({"8,park,2", "10.5,park,0", "11.25,park,0.25", "27,road,3"})
  void shapesAreMeasuredToTheirNearestEdge(double lon, String id, double degrees) {
    List<Place> places =
        reading.loader().places(file("shapes.geojson")).stream().map(PlaceRecord::place).toList();
    Neighbour nearest =
        PlaceIndex.of(Metric.GEO, IndexKind.RTREE, places).nearest(Point.latLon(0, lon), 1).get(0);
    assertThat(nearest.id()).isEqualTo(id);
    assertThat(nearest.distance())
        .isCloseTo(Math.toRadians(degrees) * 6_371_008.8, Offset.offset(0.001));
  }

  @Test
  void statePlaneFeetAreRefusedAsDegrees() {
    assertThatThrownBy(() -> reading.loader().places(file("state-plane.geojson")))
        .hasMessageContaining("2277")
        .hasMessageContaining("--metric euclidean");
  }

  @Test
  void statePlaneFeetAreReadOnAPlane() {
    reading.metric = Metric.EUCLIDEAN;
    assertThat(reading.loader().places(file("state-plane.geojson")).get(0).place().x())
        .isEqualTo(3100000.5);
  }
}
