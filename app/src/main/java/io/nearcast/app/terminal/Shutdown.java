package io.nearcast.app.terminal;

import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/** Turns Ctrl-C and SIGTERM into a stop request, so that a command can shut down cleanly. */
public final class Shutdown {
  private static final Duration GRACE = Duration.ofSeconds(60);
  private static final CountDownLatch REQUESTED = new CountDownLatch(1);
  private static final AtomicBoolean HOOKED = new AtomicBoolean();

  private Shutdown() {}

  /** Installs a shutdown hook that waits for the command to return and set the exit status. */
  public static void catchSignals() {
    if (!HOOKED.getAndSet(true)) {
      Runtime.getRuntime().addShutdownHook(new Thread(Shutdown::awaitCommand, "nearcast-stop"));
    }
  }

  private static void awaitCommand() {
    REQUESTED.countDown();
    try {
      Thread.sleep(GRACE.toMillis());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    Console.error("did not stop within " + GRACE.toSeconds() + " s");
    Runtime.getRuntime().halt(ExitStatus.FAILED);
  }

  public static boolean isRequested() {
    return REQUESTED.getCount() == 0;
  }

  /** Waits for the time to pass, and returns true if a stop is requested first. */
  public static boolean awaitRequest(Duration time) {
    try {
      return REQUESTED.await(TimeUnit.NANOSECONDS.convert(time), TimeUnit.NANOSECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return true;
    }
  }

  /** Exits the process. Once the shutdown hook is installed, only halt() can set the status. */
  public static void exit(int status) {
    System.out.flush();
    if (HOOKED.get()) {
      Runtime.getRuntime().halt(status);
    }
    System.exit(status);
  }
}
