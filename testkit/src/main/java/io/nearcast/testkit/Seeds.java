package io.nearcast.testkit;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The seeds of a randomised test: a few fixed ones, and new ones at each run, so that the test goes
 * on finding things.
 *
 * <p>{@code -Dseeds=N} asks for N new ones, and {@code -Dseed=S} runs that seed alone.
 */
public final class Seeds {
  private Seeds() {}

  /** One run of a test. */
  public interface Trial {
    void run(int seed) throws Exception;
  }

  /** The seeds from 0 up to a count, and then the new ones. */
  public static IntStream of(int fixed) {
    Integer only = Integer.getInteger("seed");
    return only != null
        ? IntStream.of(only)
        : IntStream.concat(
            IntStream.range(0, fixed),
            new Random().ints(Integer.getInteger("seeds", 1), fixed, Integer.MAX_VALUE));
  }

  /**
   * For a test with many cases: gives each case's arguments, followed by a seed. A quick run has a
   * twelfth of the cases, {@code mvn verify} a quarter, and {@code -DallCases} all. Each adds a few
   * with new seeds.
   */
  public static Stream<Object[]> across(List<Object[]> cases) {
    if (System.getProperty("seed") != null || System.getProperty("seeds") != null) {
      return of(0).boxed().flatMap(seed -> cases.stream().map(one -> with(one, seed)));
    }
    List<Object[]> fixed = new ArrayList<>(cases);
    Collections.shuffle(fixed, new Random(1));
    Random random = new Random();
    return Stream.concat(
        fixed.stream()
            .limit(
                Boolean.getBoolean("allCases")
                    ? cases.size()
                    : 1 + cases.size() / Integer.getInteger("oneCaseIn", 12))
            .map(one -> with(one, 0)),
        random
            .ints(1 + cases.size() / 50, 1, Integer.MAX_VALUE)
            .mapToObj(seed -> with(cases.get(random.nextInt(cases.size())), seed)));
  }

  private static Object[] with(Object[] arguments, int seed) {
    Object[] all = Arrays.copyOf(arguments, arguments.length + 1);
    all[arguments.length] = seed;
    return all;
  }

  /** For a test that has one source of chance: a new seed at each run, which is printed. */
  public static Random fresh(Class<?> test) {
    int seed = Integer.getInteger("seed", new Random().nextInt(Integer.MAX_VALUE));
    System.out.println(test.getSimpleName() + " runs with -Dseed=" + seed);
    return new Random(seed);
  }

  /** Runs a trial with each of those seeds. */
  public static void forEach(int fixed, Trial trial) {
    of(fixed).forEach(seed -> run(seed, trial));
  }

  /** Runs a trial, and names the seed if it fails. */
  public static void run(int seed, Trial trial) {
    try {
      trial.run(seed);
    } catch (Exception | AssertionError | StackOverflowError e) {
      throw new AssertionError("repeat this failure with -Dseed=" + seed + ": " + e, e);
    }
  }
}
