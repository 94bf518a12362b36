package io.nearcast.index;

import java.util.Locale;

/** The kind of spatial tree that holds the places. Answers do not depend on the choice. */
public enum IndexKind {
  MQRTREE,
  RTREE;

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
