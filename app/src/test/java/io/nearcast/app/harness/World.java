package io.nearcast.app.harness;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.nearcast.testkit.FullDijkstra;
import io.nearcast.testkit.FullScan.Spot;
import io.nearcast.testkit.Layout;
import io.nearcast.testkit.RoadMap;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * Seeded riders and taxis that go through a client, with a record of where all of them are. Records
 * go to any partition, and some are late, bad or short-lived.
 */
public final class World {
  public static final int K = 3;

  private static final int TAXIS = 600;
  private static final int RIDERS = 60;
  private static final long BRIEF_MILLIS = 2000;

  private record Taxi(Spot at, boolean free, long deadline) {}

  public long badRecords;
  private Fleet fleet;

  private final Random random = new Random(1);
  private final Client client;
  private final FullDijkstra drives;
  private final Map<String, Taxi> taxis = new HashMap<>();
  private final Map<String, Spot> riders = new HashMap<>();
  private final Map<String, Integer> freeK = new HashMap<>();
  private final Map<String, Integer> partitions = new HashMap<>();

  /** Of the last record. No two share one, so that the later is never in doubt. */
  private long timestamp = System.currentTimeMillis() - 1000;

  /** A map on which the riders and taxis lie. */
  public static RoadMap roads() {
    return new RoadMap(new Random(1), new Spot("", -97.75, 30.25), 7, 0.02 / 6, false);
  }

  public World(Client client) {
    this(client, null);
  }

  /**
   * With roads, each rider also has a query by the drive, and half of all reports have a heading.
   */
  public World(Client client, RoadMap roads) {
    this.client = client;
    drives = roads == null ? null : new FullDijkstra(roads, false);
    for (int i = 0; i < TAXIS; i++) {
      changeTaxi(i);
    }
    for (int i = 0; i < RIDERS; i++) {
      setQueries("rider" + i);
      moveRider("rider" + i);
    }
  }

  /** Adds trucks whose zone queries must report every event exactly once. */
  public World withFleet() {
    fleet = new Fleet(client);
    return this;
  }

  public void hasPartitions(String topic, int count) {
    partitions.put(topic, count);
  }

  /** A third of the riders stay parked, so only their stored position can keep them right. */
  private void step() {
    timestamp = Math.max(timestamp, System.currentTimeMillis() - 100);
    for (int i = 0; i < 4; i++) {
      changeTaxi(random.nextInt(TAXIS));
      moveRider("rider" + random.nextInt(RIDERS * 2 / 3));
    }
    if (fleet != null) {
      fleet.step();
    }
    String rider = "rider" + random.nextInt(RIDERS * 2 / 3);
    switch (random.nextInt(20)) {
      case 0 -> setQueries(rider);
      case 1 -> {
        send("positions", rider, null);
        Spot last = riders.remove(rider);
        if (last != null) {
          send("positions", null, Client.at(last, ",'time':" + (timestamp - 1))); // It was delayed.
        }
      }
      case 2 -> {
        send("places", "taxi" + random.nextInt(TAXIS), "{'lat':91,'lon':0}");
        badRecords++;
      }
      case 3 ->
          send(
              "places",
              "taxi" + 2 * random.nextInt(TAXIS / 2),
              "{'lat':30.26,'lon':-97.74,'time':1}");
      default -> {}
    }
  }

  public void runFor(Duration duration) {
    long end = System.nanoTime() + duration.toNanos();
    runUntil(() -> System.nanoTime() > end);
  }

  public void runUntil(Callable<Boolean> done) {
    await()
        .atMost(Run.PATIENCE)
        .pollInSameThread()
        .pollInterval(Duration.ofMillis(12))
        .until(
            () -> {
              step();
              client.poll(Duration.ofMillis(5));
              return done.call();
            });
  }

  /** Those with even numbers say their time. */
  private void changeTaxi(int number) {
    String id = "taxi" + number;
    String time = number % 2 == 0 ? ",'time':" + timestamp : "";
    Taxi old = taxis.remove(id);
    if (old != null && random.nextInt(20) == 0) {
      send("places", id, time.isEmpty() ? null : "{'deleted':true" + time + "}");
      return;
    }
    Spot at = old == null ? Layout.CITY.next(id, random) : Layout.CITY.step(old.at(), random);
    boolean free = random.nextBoolean();
    boolean brief = random.nextInt(20) == 0;
    send(
        "places",
        id,
        Client.at(
            at,
            heading(at)
                + ",'free':"
                + free
                + time
                + (brief ? ",'expiresAfter':'" + BRIEF_MILLIS + "ms'" : "")));
    taxis.put(id, new Taxi(at, free, brief ? timestamp + BRIEF_MILLIS : Long.MAX_VALUE));
  }

  private void setQueries(String id) {
    freeK.put(id, 1 + random.nextInt(4));
    send(
        "queries",
        id,
        "{'queries':[{},{'name':'free','k':"
            + freeK.get(id)
            + ",'where':{'free':true}}"
            + (drives == null
                ? ""
                : ",{'name':'drive','travel':'car','where':{'free':true},'towards':'"
                    + (fetches(id) ? "user" : "place")
                    + "'}")
            + "]}");
  }

  private static boolean fetches(String rider) {
    return rider.hashCode() % 2 == 0;
  }

  /** The heading follows from the location, so it need not be kept. */
  private static FullDijkstra.Fix fix(Spot at) {
    int heading = Math.floorMod(Double.hashCode(at.x()), 720);
    return new FullDijkstra.Fix(at, heading < 360 ? heading : Double.NaN);
  }

  private String heading(Spot at) {
    return drives == null || Double.isNaN(fix(at).heading())
        ? ""
        : ",'heading':" + fix(at).heading();
  }

  private void moveRider(String id) {
    Spot spot =
        riders.containsKey(id)
            ? Layout.CITY.step(riders.get(id), random)
            : Layout.CITY.next(id, random);
    riders.put(id, spot);
    send("positions", random.nextBoolean() ? id : null, Client.at(spot, heading(spot)));
  }

  /** Half go where Java's producer puts them, and half anywhere. */
  private void send(String topic, String key, String json) {
    Integer partition =
        random.nextBoolean() ? null : random.nextInt(partitions.getOrDefault(topic, 4));
    client.send(topic, partition, ++timestamp, key, json);
  }

  /** Waits until every rider's answers equal a full scan. */
  public void converges() {
    client.producer.flush();
    client.eventually(
        () -> {
          if (fleet != null) {
            fleet.assertEveryEventCameOnce();
          }
          Map<String, Spot> all = taxis(taxi -> true);
          Map<String, Spot> free = taxis(Taxi::free);
          for (int i = 0; i < RIDERS; i++) {
            String id = "rider" + i;
            assertThat(client.holds(id + "/default")).as(id).isEqualTo(riders.containsKey(id));
            if (riders.containsKey(id)) {
              client.assertExact(id + "/default", all, riders.get(id), K);
              client.assertExact(id + "/free", free, riders.get(id), freeK.get(id));
            }
            if (riders.containsKey(id) && drives != null) {
              assertThat(client.holds(id + "/drive")).isTrue();
              drives.check(
                  client.members(id + "/drive"),
                  free.values().stream().map(World::fix).toList(),
                  fix(riders.get(id)),
                  fetches(id),
                  K,
                  1800);
            }
          }
        });
  }

  private Map<String, Spot> taxis(Predicate<Taxi> wanted) {
    long now = System.currentTimeMillis();
    return taxis.values().stream()
        .filter(wanted)
        .filter(taxi -> taxi.deadline() > now)
        .map(Taxi::at)
        .collect(Collectors.toMap(Spot::id, at -> at));
  }
}
