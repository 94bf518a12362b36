package io.nearcast.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.engine.local.TreeSource;
import io.nearcast.engine.paged.PagedWorld;
import io.nearcast.engine.quota.Quota;
import io.nearcast.engine.users.StateSink;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.testkit.FullScan;
import io.nearcast.testkit.FullScan.Spot;
import io.nearcast.testkit.Layout;
import io.nearcast.testkit.Outline;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.locationtech.jts.io.ParseException;
import org.locationtech.jts.io.WKTReader;

/**
 * A seeded world of users and places that drives an engine, and after every step holds each folded
 * answer to a full scan of a model of its own.
 */
final class Simulation {
  static final Quota TINY_QUOTA = new Quota(10, 60, 120, 100);

  private static final long PLACE_TTL = 400;
  private static final long USER_TTL = 60;

  private record Site(Spot spot, int seats, long renewed) {}

  private static final class Rider {
    Spot at;
    long seen;
    List<Query> queries;
  }

  private static final class Held {
    final Map<String, Place> members = new HashMap<>();
    Set<String> checked = Set.of();
    List<String> order;
    long seq;
    long sentAt;
  }

  /** Every result, for comparing runs. */
  final Map<String, List<Result>> history = new TreeMap<>();

  int throttledRounds;

  private final Random random;
  private final Layout layout;
  private final FullScan scan;
  private final EngineSettings settings;
  private final Places places;
  private final PagedWorld paged;
  private final Engine engine;
  private final boolean live;
  private final boolean shapes;
  private final Map<String, Site> sites = new TreeMap<>();
  private final Map<String, Rider> riders = new TreeMap<>();
  private final Map<String, Held> held = new HashMap<>();
  private final Map<Where, IntPredicate> seatsOf = new HashMap<>(Map.of(Where.ANY, seats -> true));
  private long now;

  enum Mode {
    STILL,
    LIVE,
    LIVE_SHAPES
  }

  Simulation(
      long seed, Layout layout, Metric metric, IndexKind kind, EngineSettings settings, Mode mode) {
    this(seed, layout, metric, kind, settings, mode, -1, Quota.UNLIMITED);
  }

  /** With a page cache of 0 bytes or more, the places are sharded. */
  Simulation(
      long seed,
      Layout layout,
      Metric metric,
      IndexKind kind,
      EngineSettings settings,
      Mode mode,
      long pageCacheBytes,
      Quota quota) {
    this.shapes = mode == Mode.LIVE_SHAPES;
    this.random = new Random(seed);
    this.layout = layout;
    this.scan = new FullScan(metric);
    this.live = mode != Mode.STILL;
    this.settings = settings.withK(1 + random.nextInt(6)).withUserTtl(Duration.ofMillis(USER_TTL));
    places = new Places(metric, kind, live ? Duration.ofMillis(PLACE_TTL) : null, 16);
    for (int i = 0; i < (shapes ? 60 : 200); i++) {
      putPlace("p" + i);
    }
    paged = pageCacheBytes < 0 ? null : new PagedWorld(places, pageCacheBytes, seed);
    engine =
        paged == null
            ? new Engine(
                places,
                this.settings,
                this::fold,
                StateSink.NONE,
                new TreeSource(places, this.settings),
                () -> false,
                quota)
            : paged.engine(this.settings, this::fold, quota);
  }

  /** With the scan off, the history can be compared with that of a run that had it on. */
  Simulation run(int steps, boolean scanning) {
    for (int step = 0; step < steps; step++) {
      now++;
      String user = "p" + random.nextInt(4);
      int action = random.nextInt(100);
      if (action < 4) {
        setQueries(user);
      } else if (action < 5) {
        engine.leave(user, now);
        rider(user).at = null;
      } else if (action < 60 || !live) {
        move(user);
      } else if (action < 99) {
        changePlaces(action < 90 ? 1 : random.nextInt(24));
      } else {
        now += random.nextInt(80);
      }
      advance();
      sites.values().removeIf(site -> live && site.renewed() + PLACE_TTL <= now);
      riders.values().stream()
          .filter(rider -> rider.seen + USER_TTL <= now)
          .forEach(rider -> rider.at = null);
      if (scanning) {
        check();
      }
    }
    return this;
  }

  private void advance() {
    for (int rounds = 0; rounds == 0 || engine.throttledUsers() > 0; rounds++) {
      assertThat(rounds).as("rounds until no user is throttled").isLessThan(100_000);
      throttledRounds += rounds > 0 ? 1 : 0;
      if (paged == null) {
        engine.advance(now);
      } else {
        paged.settle(engine, now);
      }
    }
  }

  private Rider rider(String id) {
    return riders.computeIfAbsent(id, absent -> new Rider());
  }

  private void move(String user) {
    Rider rider = rider(user);
    if (live) {
      advance();
      held.values().forEach(one -> one.checked = Set.copyOf(one.members.keySet()));
    }
    rider.at = rider.at == null ? layout.next("", random) : layout.step(rider.at, random);
    rider.seen = now;
    engine.move(new Position(user, rider.at.x(), rider.at.y(), now));
  }

  private void changePlaces(int count) {
    for (int i = 0; i < count; i++) {
      String id = "p" + random.nextInt(shapes ? 70 : 220);
      if (random.nextInt(5) == 0) {
        sites.remove(id);
        places.delete(id, now, now);
      } else {
        putPlace(id);
      }
    }
  }

  private void putPlace(String id) {
    Site old = sites.get(id);
    Spot spot = old == null ? layout.next(id, random) : layout.step(old.spot(), random);
    Site site =
        new Site(
            shapes ? layout.maybeShape(spot, random) : spot,
            random.nextInt(30) == 0 ? 9 : random.nextInt(3),
            now);
    sites.put(id, site);
    Map<String, Object> properties = properties(site);
    try {
      Outline outline = site.spot().outline();
      places.put(
          outline == null
              ? Place.of(id, new Point(spot.x(), spot.y()), properties)
              : Place.of(id, new WKTReader().read(outline.wkt()), places.metric(), properties),
          now,
          now);
    } catch (ParseException e) {
      throw new IllegalStateException(e);
    }
  }

  private static Map<String, Object> properties(Site site) {
    return Map.of(
        "seats",
        "" + site.seats(),
        "car",
        Map.of("seats", site.seats(), "doors", List.of(site.seats(), site.seats() + 1)),
        "x",
        "" + site.spot().x(),
        "y",
        "" + site.spot().y());
  }

  /** A filter, and by the same number the seats that pass it. */
  private Where where() {
    int seats = random.nextInt(4);
    Map<Where, IntPredicate> kinds = new LinkedHashMap<>();
    kinds.put(Where.of(Map.of("seats", Map.of("gte", seats))), has -> has >= seats);
    kinds.put(Where.of(Map.of("seats", 3 * seats)), has -> has == 3 * seats);
    kinds.put(Where.of(Map.of("car.seats", List.of("9", seats))), has -> has == 9 || has == seats);
    kinds.put(
        Where.of(Map.of("car.doors", List.of(9, 10, seats), "seats", Map.of("ne", 1))),
        has -> has != 1 && (has == 9 || has == seats || has + 1 == seats));
    seatsOf.putAll(kinds);
    return List.copyOf(kinds.keySet()).get(random.nextInt(kinds.size()));
  }

  private void setQueries(String user) {
    Rider rider = rider(user);
    List<Query> queries =
        random.nextInt(6) == 0
            ? null
            : IntStream.range(0, 4)
                .filter(i -> random.nextBoolean())
                .mapToObj(i -> query("q" + i))
                .toList();
    advance();
    rider.queries = queries;
    engine.setQueries(user, queries, now);
  }

  private Query query(String name) {
    // An odd share of a real distance, so that no place lies within rounding of a limit.
    double length =
        scan.distance(layout.next("", random), layout.next("", random)) * 0.377
            + (places.metric() == Metric.GEO ? 1e-4 : 0);
    double min = random.nextInt(4) == 0 ? length * random.nextDouble() : 0;
    int calm = random.nextInt(4);
    return Query.nearest(random.nextInt(8) == 0 ? 40 : 1 + random.nextInt(5))
        .withName(name)
        .withWhere(random.nextBoolean() ? Where.ANY : where())
        .withDistances(min, random.nextInt(4) == 0 ? min + length : Double.POSITIVE_INFINITY)
        .withOrdered(random.nextInt(3) == 0)
        .withEvery(calm == 1 ? Duration.ofMillis(1 + random.nextInt(12)) : null)
        .withUpdates(random.nextInt(4) > 0)
        .withFields(
            random.nextInt(4) > 0
                ? null
                : random.nextBoolean() ? List.of() : List.of("car.seats", "absent"))
        .withTolerance(calm == 0 ? length * random.nextDouble() / 2 : 0)
        .withExcludeSelf(random.nextBoolean());
  }

  private void fold(Result result) {
    String key = result.user() + "/" + result.query();
    history.computeIfAbsent(key, absent -> new ArrayList<>()).add(result);
    Held one = held.computeIfAbsent(key, absent -> new Held());
    assertThat(result.seq()).isEqualTo(++one.seq);
    assertThat(result.added()).isSortedAccordingTo(Comparator.comparingDouble(Neighbour::distance));
    if (result.type() == Result.Type.END) {
      held.remove(key);
    } else if (result.type() == Result.Type.SNAPSHOT) {
      one.members.clear();
      one.checked = Set.of();
    } else {
      assertThat(result.seq()).isGreaterThan(1);
      Query query =
          Stream.ofNullable(rider(result.user()).queries)
              .flatMap(List::stream)
              .filter(own -> own.name().equals(result.query()))
              .findFirst()
              .orElse(Query.nearest(1));
      assertThat(query.updates() || result.updated().isEmpty()).isTrue();
      assertThat(now - one.sentAt)
          .isGreaterThanOrEqualTo(query.every() == null ? 0 : query.every().toMillis());
      boolean empty =
          result.added().isEmpty() && result.removed().isEmpty() && result.updated().isEmpty();
      assertThat(empty && Objects.equals(one.order, result.order()))
          .as("says nothing: %s", result)
          .isFalse();
    }
    result.removed().forEach(id -> assertThat(one.members.remove(id)).isNotNull());
    result
        .added()
        .forEach(added -> assertThat(one.members.put(added.id(), added.place())).isNull());
    result
        .updated()
        .forEach(
            updated ->
                assertThat(one.members.put(updated.id(), updated.place()))
                    .isNotNull()
                    .isNotEqualTo(updated.place()));
    one.order = result.order();
    one.sentAt = now;
  }

  private void check() {
    int expected = 0;
    for (Map.Entry<String, Rider> entry : riders.entrySet()) {
      Rider rider = entry.getValue();
      if (rider.at != null) {
        for (Query query :
            rider.queries == null ? List.of(Query.nearest(settings.k())) : rider.queries) {
          check(entry.getKey(), rider.at, query);
          expected++;
        }
      }
    }
    assertThat(held).hasSize(expected);
    assertThat(places.size()).isEqualTo(sites.size());
  }

  private void check(String user, Spot at, Query query) {

    List<Spot> matching =
        sites.values().stream()
            .filter(
                site ->
                    seatsOf.get(query.where()).test(site.seats())
                        && !(query.excludeSelf() && site.spot().id().equals(user)))
            .map(Site::spot)
            .filter(
                spot -> query.minDistance() == 0 || scan.distance(at, spot) >= query.minDistance())
            .filter(
                spot ->
                    Double.isInfinite(query.maxDistance())
                        || scan.distance(at, spot) <= query.maxDistance())
            .toList();
    Held one = held.get(user + "/" + query.name());
    if (query.every() != null && now < one.sentAt + query.every().toMillis()) {
      return; // It may be holding a change back.
    }
    Set<String> members = Set.copyOf(one.members.keySet());
    if (query.tolerance() == 0) {
      scan.checkSet(members, matching, at, query.k());
    } else {
      checkTolerant(one.checked, members, matching, at, query);
    }
    one.checked = members;
    if (query.ordered()) {
      assertThat(Set.copyOf(one.order)).isEqualTo(members);
      scan.checkOrder(one.order, matching, at);
    }
    for (Place member : one.members.values()) {
      Site site = sites.get(member.id());
      Map<String, Object> shown =
          query.fields() == null
              ? properties(site)
              : query.fields().isEmpty() ? Map.of() : Map.of("car", Map.of("seats", site.seats()));
      if (query.updates()
          ? !member.properties().equals(shown)
          : !member.properties().keySet().equals(shown.keySet())) {
        throw new AssertionError("the reader holds " + member + ", not " + site);
      }
    }
  }

  /**
   * No outsider is nearer than a member by more than the tolerance, and none left without cause.
   */
  private void checkTolerant(
      Set<String> before, Set<String> members, List<Spot> matching, Spot at, Query query) {
    List<Spot> inside = matching.stream().filter(spot -> members.contains(spot.id())).toList();
    assertThat(inside).hasSize(members.size()).hasSize(Math.min(query.k(), matching.size()));
    double farthest = inside.stream().mapToDouble(spot -> scan.distance(at, spot)).max().orElse(0);
    double nearestNewcomer =
        inside.stream()
            .filter(spot -> !before.contains(spot.id()))
            .mapToDouble(spot -> scan.distance(at, spot))
            .min()
            .orElse(Double.POSITIVE_INFINITY);
    for (Spot outsider : matching) {
      double distance = scan.distance(at, outsider);
      if (!members.contains(outsider.id())
          && (farthest - distance > query.tolerance() + scan.noise()
              || (before.contains(outsider.id())
                  && distance - nearestNewcomer < query.tolerance() - scan.noise()))) {
        throw new AssertionError(outsider + " should be a member of " + query + " from " + at);
      }
    }
  }
}
