package io.nearcast.app.http;

/** How the instance is. It is asked from the moment that the server listens. */
public interface Health {
  boolean isAlive();

  boolean isReady();

  /** In Prometheus's text format. */
  String metrics();
}
