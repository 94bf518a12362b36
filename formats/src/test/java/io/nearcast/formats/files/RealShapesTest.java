package io.nearcast.formats.files;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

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
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Real parks and roads, against the distances that PostGIS gives on the sphere. */
class RealShapesTest {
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
}
