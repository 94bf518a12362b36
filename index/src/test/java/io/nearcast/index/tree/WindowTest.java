package io.nearcast.index.tree;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.index.Box;
import io.nearcast.index.Point;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class WindowTest {
  private static final double[] AWKWARD = {
    0,
    -0.0,
    Double.MIN_VALUE,
    -Double.MIN_VALUE,
    1e-40,
    1,
    Math.nextUp(1.0),
    -1,
    180,
    -180,
    1e15,
    -1e15
  };

  private final Random random = new Random(1);

  private double coordinate() {
    return random.nextBoolean() ? AWKWARD[random.nextInt(AWKWARD.length)] : random.nextGaussian();
  }

  private Box box() {
    return Box.at(new Point(coordinate(), coordinate()))
        .union(Box.at(new Point(coordinate(), coordinate())));
  }

  private static boolean mayMeet(Box a, Box b) {
    return PackedBox.of(a.minX(), a.minY(), a.maxX(), a.maxY())
            .meets(PackedBox.low(b.minX(), b.minY()), PackedBox.high(b.maxX(), b.maxY()))
        == 1;
  }

  @Test
  void boxesThatMeetAreNeverMissed() {
    for (int i = 0; i < 100_000; i++) {
      Box a = box();
      Box b = box();
      if (a.minX() <= b.maxX()
          && b.minX() <= a.maxX()
          && a.minY() <= b.maxY()
          && b.minY() <= a.maxY()) {
        assertThat(mayMeet(a, b)).as("%s and %s", a, b).isTrue();
      }
    }
  }

  @Test
  void boxesThatAreApartOnOneAxisDoNotMeet() {
    Box middle = new Box(-1, -1, 1, 1);
    assertThat(
            List.of(
                new Box(1.001, 0, 2, 0),
                new Box(-2, 0, -1.001, 0),
                new Box(0, 1.001, 0, 2),
                new Box(0, -2, 0, -1.001)))
        .noneMatch(other -> mayMeet(middle, other));
  }

  @Test
  void notEvenAnEndlessWindowMeetsAnEmptySlot() {
    double far = Double.POSITIVE_INFINITY;
    assertThat(new Node(5).boxesMeeting(PackedBox.of(-far, -far, far, far))).isZero();
  }
}
