package io.nearcast.topology.routing;

import java.util.Map;
import org.apache.kafka.streams.StreamsConfig;

/** The processing guarantee that Kafka Streams was given. */
public final class Guarantee {
  private Guarantee() {}

  public static boolean isExactlyOnce(Map<String, Object> config) {
    return StreamsConfig.EXACTLY_ONCE_V2.equals(
        config.get(StreamsConfig.PROCESSING_GUARANTEE_CONFIG));
  }
}
