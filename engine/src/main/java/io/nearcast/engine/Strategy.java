package io.nearcast.engine;

import java.util.Locale;

/** How to search when a safe region no longer proves the answer. Answers never depend on it. */
public enum Strategy {
  /** Search from the parent of the region's node, climbing as needed (Osborn's CKNN1). */
  PARENT,
  /** Search from the root (CKNN2). */
  ROOT,
  /** Keep no region, and search for every position: the baseline. */
  REPEAT;

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
