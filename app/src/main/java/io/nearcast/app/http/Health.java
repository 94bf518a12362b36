package io.nearcast.app.http;

import java.util.Map;
import java.util.Optional;

/** The instance's health and metrics. The HTTP server may ask before the processor has started. */
public interface Health {
  boolean isAlive();

  Optional<String> notReadyReason();

  /** Returns the metrics in Prometheus's text format. */
  String metrics();

  /** Returns the running totals from which the live map computes rates. */
  Map<String, Number> figures();
}
