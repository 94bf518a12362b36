package io.nearcast.index;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class PropertyMapTest {
  private static Place placeWith(Object... namesAndValues) {
    Map<String, Object> properties = new LinkedHashMap<>();
    for (int i = 0; i < namesAndValues.length; i += 2) {
      properties.put((String) namesAndValues[i], namesAndValues[i + 1]);
    }
    return Place.of("p", new Point(0, 0), properties);
  }

  @Test
  void placesWithEqualPropertiesShareOneMap() {
    assertThat(placeWith("state", "free", "seats", 4L).properties())
        .isSameAs(placeWith("state", "free", "seats", 4L).properties())
        .isEqualTo(Map.of("state", "free", "seats", 4L))
        .hasSameHashCodeAs(Map.of("state", "free", "seats", 4L));
  }

  @Test
  void neitherSharingNorTheCacheChangesAnOrderOrAValue() {
    PropertiesCache<String> cache = new PropertiesCache<>(Object::toString);
    Map<String, Object> backwards = placeWith("b", 2L, "a", 1L).properties();
    // "Aa" and "BB" have the same hash.
    List<Place> places =
        List.of(
            placeWith("a", 1L, "b", 2L),
            placeWith("b", 2L, "a", 1L),
            placeWith("a", "Aa"),
            placeWith("a", "BB"),
            placeWith("a", 0.0),
            placeWith("a", -0.0),
            placeWith("a", null),
            placeWith("in", placeWith("a", 1L, "b", 2L).properties()),
            placeWith("in", backwards));
    for (int round = 0; round < 2; round++) {
      assertThat(places)
          .map(cache::get)
          .containsExactly(
              "{a=1, b=2}",
              "{b=2, a=1}",
              "{a=Aa}",
              "{a=BB}",
              "{a=0.0}",
              "{a=-0.0}",
              "{a=null}",
              "{in={a=1, b=2}}",
              "{in={b=2, a=1}}");
    }
  }
}
