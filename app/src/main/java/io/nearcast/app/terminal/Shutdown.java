package io.nearcast.app.terminal;

import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/** Turns Ctrl-C and SIGTERM into a request that a long-running command can finish its work on. */
public final class Shutdown {
  private static final Duration GRACE = Duration.ofSeconds(60);
  private static final CountDownLatch REQUESTED = new CountDownLatch(1);
  private static final AtomicBoolean HOOKED = new AtomicBoolean();

  private Shutdown() {}

  /** From now on a signal waits for the command to return, and the command sets the exit status. */
  public static void catchSignals() {
    if (!HOOKED.getAndSet(true)) {
      Runtime.getRuntime().addShutdownHook(new Thread(Shutdown::awaitCommand, "nearcast-stop"));
    }
  }

  private static void awaitCommand() {
    request();
    try {
      Thread.sleep(GRACE.toMillis());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    Console.error("did not stop within " + GRACE.toSeconds() + " s");
    Runtime.getRuntime().halt(ExitStatus.FAILED);
  }

  static void request() {
    REQUESTED.countDown();
  }

  public static boolean isRequested() {
    return REQUESTED.getCount() == 0;
  }

  /** Waits for the time to pass, and returns true if a stop is requested first. */
  public static boolean within(Duration time) {
    try {
      return REQUESTED.await(TimeUnit.NANOSECONDS.convert(time), TimeUnit.NANOSECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return true;
    }
  }

  /** Once the hook is in place, only halting can set the status. */
  public static void exit(int status) {
    System.out.flush();
    if (HOOKED.get()) {
      Runtime.getRuntime().halt(status);
    }
    System.exit(status);
  }
}
