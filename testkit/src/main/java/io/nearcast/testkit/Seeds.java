package io.nearcast.testkit;

import java.util.Random;
import java.util.stream.IntStream;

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
