package io.nearcast.app.broker;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.quota.ClientQuotaAlteration;
import org.apache.kafka.common.quota.ClientQuotaEntity;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EmbeddedBrokerIT {
  @TempDir Path folder;

  @Test
  void recoversFromAKillThoughItsMetadataIsSlowToLoad() throws Exception {
    try (EmbeddedBroker broker = new EmbeddedBroker(folder, 0, Map.of());
        Admin admin = admin(broker)) {
      admin.createTopics(List.of(new NewTopic("kept", 1, (short) 1))).all().get();
      lengthenMetadataLog(admin);
    }
    // Kafka tells a kill by the lack of this file.
    Files.delete(folder.resolve("kafka/.kafka_cleanshutdown"));

    try (EmbeddedBroker broker = new EmbeddedBroker(folder, 0, Map.of());
        Admin admin = admin(broker)) {
      assertThat(admin.listTopics().names().get()).containsExactly("kept");
    }
  }

  /** Each changed quota is one record, which every start reads again. */
  private static void lengthenMetadataLog(Admin admin) throws Exception {
    for (int round = 1; round <= 40; round++) {
      List<ClientQuotaAlteration.Op> change =
          List.of(new ClientQuotaAlteration.Op("producer_byte_rate", 1e6 * round));
      admin
          .alterClientQuotas(
              IntStream.range(0, 5_000)
                  .mapToObj(i -> new ClientQuotaEntity(Map.of(ClientQuotaEntity.USER, "u" + i)))
                  .map(user -> new ClientQuotaAlteration(user, change))
                  .toList())
          .all()
          .get();
    }
  }

  private static Admin admin(EmbeddedBroker broker) {
    return Admin.create(Map.<String, Object>of("bootstrap.servers", broker.address()));
  }
}
