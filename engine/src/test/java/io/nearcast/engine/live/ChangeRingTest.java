package io.nearcast.engine.live;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.index.Place;
import io.nearcast.index.Point;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class ChangeRingTest {
  private final ChangeRing<Integer> ring = new ChangeRing<>(1000);

  private int kept() {
    return (int)
        LongStream.range(0, ring.head()).filter(number -> ring.get(number) != null).count();
  }

  @Test
  void smallPlacesFillTheRing() {
    for (int i = 0; i < 2500; i++) {
      ring.append(i, Place.of("p", new Point(i, 0)), i);
    }
    List<Integer> read = new ArrayList<>();
    assertThat(ring.read(1499, 2500, read)).isFalse();
    assertThat(ring.read(1500, 2500, read)).isTrue();
    assertThat(read).hasSize(1000).startsWith(1500).endsWith(2499);
  }

  @Test
  void oldVersionsOfALargePlaceAreDroppedByTheirBytes() {
    Place large = Place.of("p", new Point(0, 0), Map.of("notes", "x".repeat(200_000)));
    for (int i = 0; i < 200; i++) {
      ring.append(i, large, i);
    }
    assertThat(kept() * 200_000L).isBetween(1L << 20, 8L << 20);
    assertThat(ring.get(199)).isEqualTo(199);
    assertThat(ring.read(0, 200, new ArrayList<>())).isFalse();
  }
}
