package io.nearcast.app.service;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.nearcast.app.broker.Ports;
import io.nearcast.app.harness.Client;
import io.nearcast.app.harness.Run;
import io.nearcast.formats.Json;
import io.nearcast.testkit.FakeRegistry;
import java.io.ByteArrayOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.time.Duration;
import java.util.Base64;
import java.util.Map;
import java.util.stream.IntStream;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.generic.GenericRecordBuilder;
import org.apache.avro.io.EncoderFactory;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.IntegerSerializer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Avro through {@code serve}, from a registry with TLS and a login that is away for a while. */
class SchemaRegistryIT {
  private static final String PASSWORD = "opensesame";
  private static final Schema FIX =
      new Schema.Parser()
          .parse(
              "{'type':'record','name':'Fix','fields':[{'name':'north','type':'double'},{'name':'east','type':'double'}]}"
                  .replace('\'', '"'));

  @TempDir Path folder;

  private SSLContext tls(Path store) throws Exception {
    Run.program(
            Map.of(),
            Path.of(System.getProperty("java.home"), "bin", "keytool"),
            "-genkeypair",
            "-keyalg",
            "EC",
            "-dname",
            "CN=registry",
            "-ext",
            "san=ip:127.0.0.1",
            "-keystore",
            store,
            "-storepass",
            PASSWORD)
        .endsWith(0);
    KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
    keys.init(KeyStore.getInstance(store.toFile(), PASSWORD.toCharArray()), PASSWORD.toCharArray());
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(keys.getKeyManagers(), null, null);
    return context;
  }

  private static void send(Run serve, String topic, int key, int schema, double east)
      throws Exception {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    new GenericDatumWriter<>(FIX)
        .write(
            new GenericRecordBuilder(FIX).set("north", 50.0).set("east", east).build(),
            EncoderFactory.get().directBinaryEncoder(bytes, null));
    try (KafkaProducer<Integer, byte[]> producer =
        new KafkaProducer<>(
            Map.of("bootstrap.servers", serve.address("Kafka")),
            new IntegerSerializer(),
            new ByteArraySerializer())) {
      producer
          .send(
              new ProducerRecord<>(
                  "nearcast." + topic, key, FakeRegistry.framed(schema, bytes.toByteArray())))
          .get();
    }
  }

  @Test
  void recordsWaitForTheRegistryAndNoneIsLost() throws Exception {
    Path store = folder.resolve("registry.p12");
    Path config =
        Files.writeString(
            folder.resolve("client.properties"),
            String.join(
                "\n",
                "basic.auth.user.info=me:" + PASSWORD,
                "schema.registry.ssl.truststore.location=" + store,
                "schema.registry.ssl.truststore.password=" + PASSWORD,
                "transaction.timeout.ms=3000",
                "max.poll.interval.ms=12000"));
    try (FakeRegistry registry = new FakeRegistry(tls(store));
        Run serve =
            Run.serve(
                "--data-dir",
                folder.resolve("data"),
                "--broker-port",
                Ports.anyFree(),
                "--k",
                1,
                "--kafka-config",
                config,
                "--schema-registry",
                registry.address(),
                "--field",
                "lat=north",
                "--field",
                "lon=east");
        Client client = new Client(serve.address("Kafka"), "nearcast.")) {
      registry.login =
          "Basic " + Base64.getEncoder().encodeToString(("me:" + PASSWORD).getBytes(UTF_8));
      IntStream.rangeClosed(1, 3)
          .forEach(
              id ->
                  registry.put("/schemas/ids/" + id, Json.text(Map.of("schema", FIX.toString()))));
      send(serve, "places", 1, 1, 20);
      send(serve, "places", 2, 1, 21);
      client.eventually(
          () -> assertThat(serve.json("GET", "/search?lat=50&lon=20", "")).hasSize(2));
      send(serve, "positions", 7, 1, 20);
      client.awaitAnswer("7/default", 1, "1");

      // For longer than a transaction may be open, and than the group waits for a member.
      registry.failure = 503;
      send(serve, "positions", 7, 2, 21);
      await()
          .atMost(Run.PATIENCE)
          .until(() -> serve.err().contains("Waiting for the schema registry"));
      await()
          .during(Duration.ofSeconds(14))
          .atMost(Run.PATIENCE)
          .until(() -> serve.http("GET", "/ready", "").body().contains("schema registry"));
      registry.failure = 0;
      client.awaitAnswer("7/default", 2, "2");
      assertThat(client.readAll("rejects")).isEmpty();

      registry.failure = 503;
      send(serve, "positions", 7, 3, 20);
      await()
          .atMost(Run.PATIENCE)
          .until(() -> serve.http("GET", "/ready", "").body().contains("schema registry"));
      serve.stop();
      assertThat(serve.err()).doesNotContain(PASSWORD, "error");
    }
  }
}
