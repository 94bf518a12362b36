package io.nearcast.roads.osm;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.nearcast.engine.Places;
import io.nearcast.engine.Position;
import io.nearcast.engine.Travel;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.index.Search;
import io.nearcast.roads.network.Network;
import io.nearcast.roads.standing.RoadTravel;
import io.nearcast.testkit.FullDijkstra;
import io.nearcast.testkit.FullScan;
import io.nearcast.testkit.Project;
import io.nearcast.testkit.RoadMap;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("slow")
class NetworkFileTest {
  /**
   * A dual road with two crossings, at 0.001 degrees a step. Cars go east on 1-2-3 and west on
   * 4-5-6.
   */
  private static final String DUAL =
"""
<osm version='0.6'>
<node id='1' lat='50' lon='20'/><node id='2' lat='50' lon='20.001'/><node id='3' lat='50' lon='20.005'/>
<node id='4' lat='50.001' lon='20.005'/><node id='5' lat='50.001' lon='20.001'/><node id='6' lat='50.001' lon='20'/>
<way id='1'><nd ref='1'/><nd ref='2'/>ROAD</way><way id='2'><nd ref='2'/><nd ref='3'/><nd ref='4'/><nd ref='5'/>ROAD</way>
<way id='3'><nd ref='2'/><nd ref='5'/>ROAD</way><way id='4'><nd ref='5'/><nd ref='6'/>ROAD</way>
<relation id='1'><member type='way' ref='1' role='from'/><member type='way' ref='3' role='via'/><member type='way' ref='4' role='to'/>
<tag k='type' v='restriction'/><tag k='restriction' v='no_u_turn'/><tag k='except' v='bicycle'/></relation>
</osm>
"""
          .replace("ROAD", "<tag k='highway' v='residential'/><tag k='oneway' v='yes'/>");

  private final List<String> notes = new ArrayList<>();
  @TempDir Path folder;

  private Network open(String name, byte[] bytes) throws IOException {
    return NetworkFile.open(
        Files.write(folder.resolve(name), bytes), folder.resolve("cache"), notes::add);
  }

  private Network open(String osm) throws IOException {
    return open("map.osm", osm.getBytes(UTF_8));
  }

  private static List<Neighbour> find(
      Network network, Travel.Mode mode, Position from, List<Place> all) {
    Places places = new Places(Metric.GEO, IndexKind.RTREE);
    all.forEach(place -> places.put(place, 0));
    return new RoadTravel(network, warning -> {})
        .over(places)
        .find(from, 100, Search.nearest(), Travel.of(mode, Travel.Towards.PLACE));
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void anImportKeepsEveryRule(int seed) throws IOException {
    RoadMap map = new RoadMap(new Random(seed), new FullScan.Spot("", 20, 50), 6, 0.0012, false);
    Network network = open(map.toOsm());
    List<FullDijkstra.Fix> fixes =
        IntStream.range(0, 40)
            .mapToObj(i -> new FullDijkstra.Fix(map.anywhere("p" + i), Double.NaN))
            .toList();
    List<Place> places =
        fixes.stream()
            .map(fix -> Place.of(fix.at().id(), new Point(fix.at().x(), fix.at().y())))
            .toList();
    for (Travel.Mode mode : List.of(Travel.Mode.CAR, Travel.Mode.FOOT)) {
      FullDijkstra reference = new FullDijkstra(map, mode == Travel.Mode.FOOT);
      for (FullDijkstra.Fix from : fixes) {
        List<Neighbour> found =
            find(network, mode, new Position("u", from.at().x(), from.at().y(), 0), places);
        Map<String, Double> times =
            reference.check(
                found.stream().map(Neighbour::id).toList(), fixes, from, false, 100, 1800);
        found.forEach(
            one ->
                assertThat(one.seconds())
                    .isCloseTo(times.get(one.id()), within(FullDijkstra.NOISE_SECONDS)));
      }
    }
  }

  @ParameterizedTest
  @CsvSource({
    "CAR, 20.0005, 50.001, 755",
    "CAR, 20.001, 50.0005, 91",
    "BIKE, 20.0005, 50.001, 183",
    "FOOT, 20.0005, 50.001, 183"
  })
  void aRestrictionThroughAStreetHoldsForWhomItIsMeant(
      Travel.Mode mode, double lon, double lat, double metres) throws IOException {
    List<Neighbour> found =
        find(
            open(DUAL),
            mode,
            Position.latLon("u", 50, 20.0005, 0),
            List.of(Place.of("p", Point.latLon(lat, lon))));
    assertThat(found)
        .singleElement()
        .satisfies(one -> assertThat(one.distance()).isCloseTo(metres, within(1.0)));
  }

  @Test
  void theCacheGoesByContentAndMendsItself() throws IOException {
    long fingerprint = open(DUAL).fingerprint();
    assertThat(open("other.osm", DUAL.getBytes(UTF_8)).fingerprint()).isEqualTo(fingerprint);
    assertThat(notes).filteredOn(note -> note.contains("only once")).hasSize(1);
    try (Stream<Path> entries = Files.list(folder.resolve("cache"))) {
      Path entry = entries.findFirst().orElseThrow();
      byte[] bytes = Files.readAllBytes(entry);
      bytes[bytes.length / 2] ^= 1;
      Files.write(entry, bytes);
    }
    assertThat(open(DUAL).fingerprint()).isEqualTo(fingerprint);
    assertThat(open(DUAL.replace("20.005", "20.006")).fingerprint()).isNotEqualTo(fingerprint);
    assertThat(notes).filteredOn(note -> note.contains("only once")).hasSize(3);
  }

  @Test
  void aGzippedFileIsTheSameNetwork() throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(packed)) {
      out.write(DUAL.getBytes(UTF_8));
    }
    assertThat(open("map.osm.gz", packed.toByteArray()).fingerprint())
        .isEqualTo(open(DUAL).fingerprint());
  }

  @Test
  void aFileThatCannotBeUsedSaysWhy() {
    assertThatThrownBy(() -> open(DUAL.replace("highway", "waterway")))
        .hasMessageEndingWith("map.osm: it has no roads");
    assertThatThrownBy(() -> open(DUAL.replace("k='oneway' v='yes'", "k='access' v='no'")))
        .hasMessageContaining("no roads that are open");
    assertThatThrownBy(() -> open(DUAL.replace("</osm>", "<node id='9' lat='1' lon='1'/></osm>")))
        .hasMessageContaining("osmium sort");
    assertThatThrownBy(() -> open(DUAL.substring(0, 700))).hasMessageContaining("it is damaged");
    assertThatThrownBy(() -> open("map.osm.pbf", new byte[0]))
        .hasMessageContaining("it is damaged");
    assertThatThrownBy(() -> NetworkFile.open(folder.resolve("none"), folder, notes::add))
        .hasMessageEndingWith("no such file");
  }

  @Test
  @Timeout(120)
  void aDamagedPbfIsRefused() throws IOException {
    Path real = Project.sharedData("helsinki/centre.osm.pbf");
    assumeTrue(Files.exists(real), "the real data is not at " + real);
    byte[] bytes = Files.readAllBytes(real);
    assertThatThrownBy(() -> open("cut.osm.pbf", Arrays.copyOf(bytes, bytes.length - 1000)))
        .hasMessageContaining("it is damaged");
    bytes[bytes.length / 2] ^= 0x55;
    assertThatThrownBy(() -> open("flipped.osm.pbf", bytes)).hasMessageContaining("it is damaged");
  }
}
