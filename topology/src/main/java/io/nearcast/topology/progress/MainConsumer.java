package io.nearcast.topology.progress;

import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.kafka.streams.StreamsConfig;

/** The consumer through which Kafka Streams is a member of its group. */
public final class MainConsumer {
  private MainConsumer() {}

  /** One of its settings, from those that Streams was given. */
  public static Optional<String> setting(Map<String, Object> config, String name) {
    return Stream.of(
            StreamsConfig.mainConsumerPrefix(name), StreamsConfig.consumerPrefix(name), name)
        .flatMap(key -> Stream.ofNullable(config.get(key)))
        .map(value -> value.toString().strip())
        .findFirst();
  }
}
