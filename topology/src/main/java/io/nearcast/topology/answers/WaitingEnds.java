package io.nearcast.topology.answers;

import java.util.List;

/** Stores the keys of the answers topic whose queries have ended, until each has its tombstone. */
public interface WaitingEnds {
  List<String> waitingEnds();

  void setWaitingEnd(String key, boolean waiting);
}
