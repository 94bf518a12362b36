package io.nearcast.app.http;

import java.util.Map;
import java.util.Optional;

/** The instance's health and metrics. The HTTP server may ask before the processor has started. */
public interface Health {
  boolean isAlive();

  Optional<String> notReadyReason();

  /** Leaves out lost input, with which an instance still answers requests. */
  Optional<String> notReadyReasonBesidesLosses();

  /** Returns the metrics in Prometheus's text format. */
  String metrics();

  /** Returns the figures that the live map shows. */
  Map<String, Number> figures();
}
