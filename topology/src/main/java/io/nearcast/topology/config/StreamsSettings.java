package io.nearcast.topology.config;

import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.kafka.streams.StreamsConfig;

/** Reads the settings that Kafka Streams was given. */
public final class StreamsSettings {
  private StreamsSettings() {}

  public static boolean isExactlyOnce(Map<String, Object> config) {
    return StreamsConfig.EXACTLY_ONCE_V2.equals(
        config.get(StreamsConfig.PROCESSING_GUARANTEE_CONFIG));
  }

  /** A setting of the consumer through which Streams is a member of its group. */
  public static Optional<String> ofMainConsumer(Map<String, Object> config, String name) {
    return Stream.of(
            StreamsConfig.mainConsumerPrefix(name), StreamsConfig.consumerPrefix(name), name)
        .flatMap(key -> Stream.ofNullable(config.get(key)))
        .map(value -> value.toString().strip())
        .findFirst();
  }
}
