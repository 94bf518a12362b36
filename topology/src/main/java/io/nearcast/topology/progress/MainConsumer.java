package io.nearcast.topology.progress;

import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.kafka.streams.StreamsConfig;

/** Reads the settings of the consumer through which Kafka Streams joins its group. */
public final class MainConsumer {
  private MainConsumer() {}

  public static Optional<String> setting(Map<String, Object> config, String name) {
    return Stream.of(
            StreamsConfig.mainConsumerPrefix(name), StreamsConfig.consumerPrefix(name), name)
        .flatMap(key -> Stream.ofNullable(config.get(key)))
        .map(value -> value.toString().strip())
        .findFirst();
  }
}
