package io.nearcast.topology.progress;

/** The work of one Kafka Streams task, from when Streams opens it until Streams closes it. */
public interface Task<V> {
  void take(V input);

  /** Called regularly, by the wall clock. */
  void tick(long now);

  void close();
}
