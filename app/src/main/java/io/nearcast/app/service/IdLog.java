package io.nearcast.app.service;

import io.nearcast.formats.BadRecord;
import java.util.LinkedHashSet;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** Logs a template at most once a minute, with a few affected ids in place of {@code %s}. */
final class IdLog {
  private static final long QUIET_NANOS = TimeUnit.MINUTES.toNanos(1);
  private static final int MAX_NAMED = 5;

  private final Consumer<String> log;
  private final String template;
  private final Set<String> ids = new LinkedHashSet<>();
  private OptionalLong loggedAt = OptionalLong.empty();

  IdLog(Consumer<String> log, String template) {
    this.template = template;
    this.log = log;
  }

  synchronized void add(String id) {
    if (ids.size() < MAX_NAMED) {
      ids.add(BadRecord.quote(id));
    }
  }

  synchronized void flush(long nanos) {
    if (!ids.isEmpty() && (loggedAt.isEmpty() || nanos - loggedAt.getAsLong() >= QUIET_NANOS)) {
      log.accept(template.replace("%s", String.join(", ", ids)));
      ids.clear();
      loggedAt = OptionalLong.of(nanos);
    }
  }
}
