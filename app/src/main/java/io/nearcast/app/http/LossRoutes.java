package io.nearcast.app.http;

import io.javalin.config.RoutesConfig;
import io.nearcast.formats.Json;
import io.nearcast.topology.progress.TopicLedger;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.jspecify.annotations.Nullable;

/**
 * Lists and acknowledges losses: records that Kafka deleted before Nearcast had read them. {@code
 * /ready} answers 503 until each loss is acknowledged.
 */
final class LossRoutes {
  private LossRoutes() {}

  static void addTo(RoutesConfig routes, Supplier<Backend> backend) {
    routes.get(
        "/losses",
        request -> {
          List<?> losses =
              ledger(backend.get()).unacknowledgedLosses().stream()
                  .map(LossRoutes::fields)
                  .toList();
          HttpServer.json(request, Json.object("losses", losses));
        });
    routes.delete(
        "/losses",
        request -> {
          Backend current = backend.get();
          List<ProducerRecord<byte[], byte[]>> entries =
              ledger(current).acknowledgements(current.settings.deploymentTopics().global());
          HttpServer.accept(request, current, entries, Json.object("accepted", entries.size()));
        });
  }

  private static TopicLedger ledger(Backend backend) {
    return backend.nearcast.progress().ledger;
  }

  private static Map<String, @Nullable Object> fields(TopicLedger.Loss loss) {
    int partition = loss.partition().partition();
    return Json.object(
        "topic",
        loss.partition().topic(),
        "partition",
        partition == TopicLedger.WHOLE_TOPIC ? null : partition,
        "reason",
        loss.reason());
  }
}
