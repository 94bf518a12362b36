package io.nearcast.topology.simulation;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.testkit.FullScan.Spot;
import io.nearcast.testkit.Layout;
import io.nearcast.topology.routing.Partitioning;
import java.math.BigDecimal;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.zip.CRC32;
import org.apache.kafka.clients.producer.ProducerRecord;

/** Seeded writers of every kind, which also tell the {@link Model} what they wrote. */
final class Producers {
  static final String PLACES = "nearcast.places";
  static final String POSITIONS = "nearcast.positions";
  static final String QUERIES = "nearcast.queries";
  static final String FEED = "chargers";
  static final long PLACE_TTL = 3_000_000;
  static final long FEED_TTL = 40_000;

  /** It reports all the time and never leaves. */
  static final String STEADY = "steady";

  final Model model = new Model();
  long badRecords;

  private final FakeKafka kafka;
  private final Random random;
  private final boolean usersArePlaces;
  private final Town town;

  Producers(FakeKafka kafka, Random random, boolean usersArePlaces, Town town) {
    this.town = town;
    this.kafka = kafka;
    this.random = random;
    this.usersArePlaces = usersArePlaces;
  }

  void write() {
    switch (random.nextInt(10)) {
      case 0, 1, 2, 3 -> place();
      case 4 -> feed();
      case 5 -> queries();
      default -> user();
    }
  }

  /**
   * Ids that start with "t" always have times, and "u" and "solo" never. Those with "mixed" have
   * either, and like "solo" keep to one partition: across partitions, their order would be a matter
   * of luck.
   */
  private void place() {
    String kind = List.of("t", "u", "solo", "mixed").get(random.nextInt(4));
    String id = kind + random.nextInt(8);
    boolean timed = kind.equals("t") || (kind.equals("mixed") && random.nextBoolean());
    long time = timed ? kafka.now - 1000L * random.nextInt(3) : Model.UNTIMED;
    String when = timed ? ",'time':" + spell(time) : "";
    int action = random.nextInt(10);
    if (action == 0 && !kind.equals("solo")) {
      send(PLACES, id, id, "{'lat':91,'lon':0}");
      badRecords++;
    } else if (action < 3) {
      send(PLACES, id, id, timed ? "{'deleted':true" + when + "}" : null);
      model.place(id, null, time, 0);
    } else {
      Spot spot = Layout.CITY.next(id, random);
      int life = random.nextInt(4);
      send(
          PLACES,
          id,
          id,
          json(
              spot,
              when
                  + (life == 0
                      ? ",'expiresAfter':'20s'"
                      : life == 1 ? ",'expiresAfter':'none'" : "")));
      model.place(
          id,
          spot,
          time,
          life == 0 ? kafka.now + 20_000 : life == 1 ? Long.MAX_VALUE : kafka.now + PLACE_TTL);
    }
  }

  /** Now and then in epoch seconds. */
  private String spell(long millis) {
    return random.nextInt(4) == 0
        ? BigDecimal.valueOf(millis, 3).toPlainString()
        : Long.toString(millis);
  }

  private void feed() {
    Spot spot = Layout.CITY.next("u" + random.nextInt(5), random);
    send(FEED, spot.id(), null, json(spot, ""));
    model.place(
        "c-" + spot.id(),
        new Spot("c-" + spot.id(), spot.x(), spot.y()),
        Model.UNTIMED,
        kafka.now + FEED_TTL);
  }

  private void queries() {
    String user = anyUser();
    int k = random.nextInt(7);
    if (k == 6 && !user.startsWith("solo")) {
      send(QUERIES, user, user, "{'queries':[{'k':0}]}");
      badRecords++;
    } else if (k < 2) {
      send(QUERIES, user, user, null);
      model.queries.remove(user);
    } else {
      List<DrawnQuery> drawn =
          IntStream.range(0, 3)
              .filter(i -> random.nextBoolean())
              .mapToObj(i -> DrawnQuery.draw("q" + i, random, town))
              .toList();
      send(
          QUERIES,
          user,
          user,
          drawn.stream()
              .map(DrawnQuery::json)
              .collect(Collectors.joining(",", "{'queries':[", "]}")));
      model.queries.put(user, drawn);
    }
  }

  private String anyUser() {
    return (random.nextBoolean() ? "solo" : "rider") + random.nextInt(5);
  }

  private void user() {
    String user = anyUser();
    if (random.nextInt(6) == 0) {
      send(POSITIONS, "any", user, null);
      model.leave(user, kafka.now);
      model.place("user-" + user, null, Model.UNTIMED, 0);
    } else {
      position(Layout.CITY.next(user, random), random.nextInt(3) == 0 ? random.nextInt(300) : 0);
    }
  }

  private void position(Spot at, long delay) {
    long time = kafka.now + 1 - delay;
    send(
        POSITIONS,
        "any",
        random.nextBoolean() ? at.id() : null,
        json(at, delay == 0 && random.nextBoolean() ? "" : ",'time':" + spell(time)));
    if (model.position(at, time) && usersArePlaces) {
      model.place(
          "user-" + at.id(),
          new Spot("user-" + at.id(), at.x(), at.y()),
          Model.UNTIMED,
          Long.MAX_VALUE);
    }
  }

  /** Every user that is there says so again. */
  void keepAlive() {
    List.copyOf(model.users.values()).forEach(at -> position(at, 0));
    position(new Spot(STEADY, -97.74, 30.26), 0);
  }

  /** An operator's place that has the id which a user would have as a place. */
  void depot(String id) {
    Spot spot = Layout.CITY.next(id, random);
    send(PLACES, id, id, json(spot, ",'expiresAfter':'none'"));
    model.place(id, spot, Model.UNTIMED, Long.MAX_VALUE);
  }

  /** It is at the steady user for a while, but gone by the end of the backlog. */
  void ghost(boolean there) {
    send(
        PLACES,
        "ghost",
        "ghost",
        there ? "{'lat':30.26,'lon':-97.74,'expiresAfter':'none'}" : null);
  }

  private static String json(Spot spot, String more) {
    return "{'id':'"
        + spot.id()
        + "','lat':"
        + spot.y()
        + ",'lon':"
        + spot.x()
        + ",'seats':"
        + DrawnQuery.seatsAt(spot)
        + more
        + "}";
  }

  /**
   * By Java's partitioner, by librdkafka's, or to any partition. Each record is a millisecond
   * later.
   */
  private void send(String topic, String id, String key, String json) {
    int count = kafka.partitions(topic);
    byte[] bytes = key == null ? null : key.getBytes(UTF_8);
    int style = bytes == null ? 2 : random.nextInt(3);
    CRC32 crc = new CRC32();
    crc.update(bytes == null ? new byte[0] : bytes);
    int partition =
        id.startsWith("solo") || id.startsWith("mixed")
            ? 0
            : style == 0
                ? new Partitioning(count).of(bytes)
                : style == 1 ? (int) (crc.getValue() % count) : random.nextInt(count);
    kafka.now++;
    kafka.send(
        List.of(
            new ProducerRecord<>(
                topic,
                partition,
                bytes,
                json == null ? null : json.replace('\'', '"').getBytes(UTF_8))));
  }
}
