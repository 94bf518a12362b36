package io.nearcast.engine;

import java.util.Locale;

/** How to search when a safe region no longer proves the answer. Answers never depend on it. */
public enum Strategy {
  /** Climb from the spatial tree's node that enclosed the last region (Osborn's CKNN1). */
  PARENT,
  /** Search from the tree's root (Osborn's CKNN2). */
  ROOT,
  /** Keep no region, and search for every position: the baseline. */
  REPEAT;

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
