package io.nearcast.app.http;

import java.util.Map;

/** How the instance is. It is asked from the moment that the server listens. */
public interface Health {
  boolean isAlive();

  boolean isReady();

  /** In Prometheus's text format. */
  String metrics();

  /** The running totals that the map turns into rates. */
  Map<String, Number> figures();
}
