package io.nearcast.index.tree;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.index.Metric;
import io.nearcast.index.PlaceIndex;
import io.nearcast.testkit.Layout;
import java.util.List;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class RTreeTest {
  @ParameterizedTest
  @EnumSource(Layout.class)
  @Tag("slow")
  void aDeepTreeStaysWellFormedDownToEmpty(Layout layout) {
    Random random = new Random(3);
    PlaceIndex index = PlaceIndex.rtree(Metric.EUCLIDEAN, 4, List.of());
    for (int i = 0; i < 1200; i++) {
      index.put(TreeChecks.place(layout.next("p" + i % 400, random)));
      TreeChecks.check(index);
    }
    for (int i = 0; i < 400; i++) {
      index.remove("p" + i);
      TreeChecks.check(index);
    }
    assertThat(index.tree().root()).isNull();
  }

  @Test
  void theHilbertCurveStepsToAnAdjacentCell() {
    TreeMap<Long, int[]> cells = new TreeMap<>();
    for (int i = 0; i < 256; i++) {
      cells.put(HilbertOrder.curvePosition(i / 16, i % 16), new int[] {i / 16, i % 16});
    }
    assertThat(cells.lastKey()).isEqualTo(255);
    for (long key = 1; key < 256; key++) {
      int[] a = cells.get(key - 1);
      int[] b = cells.get(key);
      assertThat(Math.abs(a[0] - b[0]) + Math.abs(a[1] - b[1])).isOne();
    }
  }
}
