package io.nearcast.app.service;

import io.nearcast.formats.BadRecord;
import java.util.Map;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** Logs rejected records: the first at once, and then a summary at most every 30 seconds. */
final class RejectLog {
  private static final long QUIET_NANOS = TimeUnit.SECONDS.toNanos(30);

  private final Consumer<String> log;
  private final Map<String, Long> counts = new TreeMap<>();
  private String example = "";
  private OptionalLong loggedAt = OptionalLong.empty();

  RejectLog(Consumer<String> log) {
    this.log = log;
  }

  synchronized void add(String topic, BadRecord fault) {
    example = counts.isEmpty() ? fault.reason() : example;
    counts.merge(fault.kind() + " from " + topic, 1L, Long::sum);
  }

  synchronized void flush(long nanos) {
    if (!counts.isEmpty() && (loggedAt.isEmpty() || nanos - loggedAt.getAsLong() >= QUIET_NANOS)) {
      log.accept(
          counts.entrySet().stream()
                  .map(count -> count.getValue() + " " + count.getKey())
                  .collect(Collectors.joining(", ", "rejected ", ""))
              + ". The rejects topic has them; the first: "
              + example.substring(0, Math.min(200, example.length())));
      counts.clear();
      loggedAt = OptionalLong.of(nanos);
    }
  }
}
