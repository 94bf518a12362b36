package io.nearcast.topology.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import java.util.Map;
import org.junit.jupiter.api.Test;

class PlaceBytesTest {
  private final PlaceBytes codec = new PlaceBytes(Metric.GEO);

  private Place stored(String id, String state) {
    return codec.decode(codec.encode(Place.of(id, new Point(1, 1), Map.of("state", state))));
  }

  @Test
  void placesWithTheSamePropertiesShareThem() {
    assertThat(stored("a", "free").properties()).isSameAs(stored("b", "free").properties());
  }

  @Test
  void noPlaceGetsAnothersProperties() {
    for (int i = 0; i < 2000; i++) {
      assertThat(stored("a", "s" + i).properties()).isEqualTo(Map.of("state", "s" + i));
    }
  }

  @Test
  void aCircleKeepsItsRadius() {
    PlaceBytes circles = new PlaceBytes(Metric.GEO);
    Place circle =
        Place.circle("c", new Point(179.9999, 1), 200.5, Metric.GEO, Map.of("kind", "yard"));
    assertThat(circles.decode(circles.encode(circle))).isEqualTo(circle);
    assertThat(Fingerprint.of(circle))
        .isNotEqualTo(
            Fingerprint.of(
                Place.circle(
                    "c", new Point(179.9999, 1), 200, Metric.GEO, Map.of("kind", "yard"))));
  }
}
