package io.nearcast.topology.progress;


/** One partition's share of the work, from when Streams opens it until it closes it. */
public interface Task<V> {
  void take(V input);

  /** Comes regularly, by the wall clock. */
  void tick(long now);

  void close();
}
