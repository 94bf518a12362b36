package io.nearcast.app.service;

import io.nearcast.formats.BadRecord;
import java.util.LinkedHashSet;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** Tells the log of throttled users: the first at once, and then a few of them each minute. */
final class ThrottleLog {
  private static final long QUIET_NANOS = TimeUnit.MINUTES.toNanos(1);
  private static final int MOST_NAMED = 5;

  private final Consumer<String> log;
  private final Set<String> users = new LinkedHashSet<>();
  private OptionalLong loggedAt = OptionalLong.empty();

  ThrottleLog(Consumer<String> log) {
    this.log = log;
  }

  synchronized void add(String user) {
    if (users.size() < MOST_NAMED) {
      users.add(BadRecord.quote(user));
    }
  }

  synchronized void flush(long nanos) {
    if (!users.isEmpty() && (loggedAt.isEmpty() || nanos - loggedAt.getAsLong() >= QUIET_NANOS)) {
      log.accept(
          "throttled "
              + String.join(", ", users)
              + ": their queries take more than one user's share of work, so their answers come later");
      users.clear();
      loggedAt = OptionalLong.of(nanos);
    }
  }
}
