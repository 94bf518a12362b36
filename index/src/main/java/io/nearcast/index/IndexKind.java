package io.nearcast.index;

import java.util.Locale;

/** Which tree holds the places. Answers never depend on it. */
public enum IndexKind {
  MQRTREE,
  RTREE;

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
