package io.nearcast.topology.setup;

import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.producer.ProducerConfig;

/** Derives the settings of Nearcast's own Kafka clients from those given to Streams. */
public final class ClientSettings {
  private ClientSettings() {}

  /**
   * As in Streams, a setting that starts with the prefix is for that kind of client alone. The
   * client belongs to no group and no transaction.
   */
  public static Map<String, Object> of(
      Map<String, Object> given, String prefix, Map<String, Object> defaults) {
    Map<String, Object> all = new HashMap<>(defaults);
    all.putAll(given);
    given.forEach(
        (name, value) -> {
          if (name.startsWith(prefix)) {
            all.put(name.substring(prefix.length()), value);
          }
        });
    all.values().removeIf(Objects::isNull);
    all.keySet()
        .removeIf(
            name ->
                name.startsWith("group.") || name.equals(ProducerConfig.TRANSACTIONAL_ID_CONFIG));
    return all;
  }

  public static Map<String, Object> consumer(
      Map<String, Object> given, Map<String, Object> defaults) {
    Map<String, Object> all = of(given, "consumer.", defaults);
    all.put(ConsumerConfig.ISOLATION_LEVEL_CONFIG, "read_committed");
    all.put(ConsumerConfig.ENABLE_AUTO_COMMIT_CONFIG, false);
    return all;
  }
}
