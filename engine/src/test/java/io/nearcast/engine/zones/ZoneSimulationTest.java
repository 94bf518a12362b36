package io.nearcast.engine.zones;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.engine.Engine;
import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Places;
import io.nearcast.engine.Position;
import io.nearcast.engine.Query;
import io.nearcast.engine.Result;
import io.nearcast.engine.ResultFolder;
import io.nearcast.engine.Where;
import io.nearcast.engine.Zone;
import io.nearcast.engine.ZoneEvents;
import io.nearcast.engine.local.TreeSource;
import io.nearcast.engine.paged.PagedWorld;
import io.nearcast.engine.quota.Quota;
import io.nearcast.engine.users.SavedUser;
import io.nearcast.engine.users.StateSink;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.testkit.FullScan.Spot;
import io.nearcast.testkit.Seeds;
import io.nearcast.testkit.Yards;
import io.nearcast.testkit.ZoneModel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.locationtech.jts.io.ParseException;
import org.locationtech.jts.io.WKTReader;

/**
 * Users with zone queries among places that come, change and go. Each query's whole sequence of
 * events must equal that of a {@link ZoneModel}, whether the engine runs freely, throttles its
 * users or waits for pages, and although it is often saved and restored.
 */
@Tag("sampled")
class ZoneSimulationTest {
  private static final int USERS = 3;
  private static final Quota TIGHT = new Quota(50, 400, 600, 500);
  private static final Where YARDS = Where.of(Map.of("yard", true));

  enum Source {
    RTREE,
    MQRTREE,
    THROTTLED,
    PAGED
  }

  private final Map<String, ZoneModel.Area> areas = new HashMap<>();
  private final Map<String, ZoneModel.Area> matching = new HashMap<>();
  private final Map<String, Map<String, ZoneModel>> models = new TreeMap<>();
  private final Map<String, List<Query>> queries = new HashMap<>();
  private final Map<String, Position> positions = new HashMap<>();
  private final Map<String, List<String>> events = new HashMap<>();
  private final ResultFolder answers = new ResultFolder();
  private Random random;
  private Yards yards;
  private Metric metric;
  private Source source;
  private Places places;
  private PagedWorld pages;
  private Engine engine;
  private long now;

  static Stream<Object[]> cases() {
    List<Object[]> cases = new ArrayList<>();
    for (Source source : Source.values()) {
      for (Metric metric :
          List.of(Metric.GEO, Metric.GEO, Metric.EUCLIDEAN, Metric.MANHATTAN, Metric.CHESSBOARD)) {
        cases.add(new Object[] {source, metric, cases.size()});
      }
    }
    return Seeds.across(cases);
  }

  @ParameterizedTest(name = "{0} {1}, world {2}, seed {3}")
  @MethodSource("cases")
  void everyEventEqualsThePlainModel(Source source, Metric metric, int world, int seed) {
    this.source = source;
    this.metric = metric;
    Seeds.run(seed, same -> run(new Random(seed * 31L + world)));
  }

  private void run(Random random) {
    this.random = random;
    boolean geo = metric == Metric.GEO;
    yards =
        new Yards(
            random,
            new Spot(
                "",
                geo && random.nextBoolean() ? 179.99 : 10,
                List.of(-0.01, 30.0, 70.0).get(random.nextInt(3))),
            geo);
    places = new Places(metric, source == Source.MQRTREE ? IndexKind.MQRTREE : IndexKind.RTREE);
    int count = List.of(3, 30, 120).get(random.nextInt(3));
    IntStream.range(0, count).forEach(i -> change("p" + i));
    pages =
        source == Source.PAGED
            ? new PagedWorld(places, random.nextInt(2) * 1000L, random.nextLong())
            : null;
    engine = newEngine();
    IntStream.range(0, USERS).forEach(i -> setQueries("u" + i));
    for (int step = 0; step < 300; step++) {
      now += 1000;
      String user = "u" + random.nextInt(USERS);
      switch (random.nextInt(40)) {
        case 0, 1, 2, 3 -> {
          change("p" + random.nextInt(count));
          models
              .values()
              .forEach(
                  all ->
                      all.values()
                          .forEach(
                              model ->
                                  model.placesChanged(now, matching.values(), areas::containsKey)));
        }
        case 4 -> {
          engine.leave(user, now);
          positions.remove(user);
          models.get(user).values().forEach(model -> model.end(now));
        }
        case 5 ->
            engine.setQueries(user, queries.get(user), now); // The same again, for a snapshot.
        default -> move(user);
      }
      settle();
      models.forEach(
          (id, all) ->
              all.forEach(
                  (name, model) ->
                      assertThat(events.getOrDefault(id + name, List.of()))
                          .as("%s", queries.get(id))
                          .isEqualTo(model.events)));
    }
  }

  private Engine newEngine() {
    EngineSettings settings = EngineSettings.defaults();
    return pages != null
        ? pages.engine(settings, this::take, random.nextBoolean() ? TIGHT : Quota.UNLIMITED)
        : new Engine(
            places,
            settings,
            this::take,
            StateSink.NONE,
            new TreeSource(places, settings),
            () -> false,
            source == Source.THROTTLED ? TIGHT : Quota.UNLIMITED);
  }

  private void change(String id) {
    ZoneModel.Area old = areas.remove(id);
    matching.remove(id);
    if (old != null && random.nextInt(4) == 0) {
      places.delete(id, now);
      return;
    }
    ZoneModel.Area area = old != null && random.nextInt(3) == 0 ? old : yards.area(id);
    boolean isYard = random.nextInt(5) > 0;
    areas.put(id, area);
    if (isYard) {
      matching.put(id, area);
    }
    places.put(toPlace(area, Map.of("yard", isYard)), now);
  }

  private Place toPlace(ZoneModel.Area area, Map<String, Object> properties) {
    Spot at = area.spot();
    Point point = new Point(at.x(), at.y());
    try {
      return at.outline() != null
          ? Place.of(at.id(), new WKTReader().read(at.outline().wkt()), metric, properties)
          : area.radius() > 0
              ? Place.circle(at.id(), point, area.radius(), metric, properties)
              : Place.of(at.id(), point, properties);
    } catch (ParseException e) {
      throw new AssertionError(e);
    }
  }

  private void setQueries(String user) {
    models.put(user, new TreeMap<>());
    queries.put(user, new ArrayList<>());
    for (String name : List.of("a", "b", "c")) {
      ZoneModel.Options options = yards.options();
      models.get(user).put(name, new ZoneModel(metric, options));
      Zone zone =
          new Zone(
              options.within(),
              options.dwellMillis() == 0 ? null : Duration.ofMillis(options.dwellMillis()),
              options.crossings());
      queries
          .get(user)
          .add(
              Query.nearest(options.k())
                  .withZone(zone)
                  .withName(name)
                  .withTolerance(options.tolerance())
                  .withWhere(YARDS));
    }
    engine.setQueries(user, queries.get(user), now);
  }

  private void move(String user) {
    Position last = positions.get(user);
    Spot to = yards.step(user, last == null ? null : new Spot(user, last.x(), last.y()));
    positions.put(user, new Position(user, to.x(), to.y(), now));
    engine.move(positions.get(user));
    models.get(user).values().forEach(model -> model.move(to, now, matching.values()));
    if (random.nextInt(25) == 0) {
      restart();
    }
  }

  /** The last position may still be waiting for pages or for its user's turn. */
  private void restart() {
    Engine old = engine;
    List<SavedUser> saved = new ArrayList<>();
    for (String user : models.keySet()) {
      Map<String, SavedUser.Sent> sent = new HashMap<>();
      old.save(user, sent::put);
      saved.add(new SavedUser(user, queries.get(user), positions.get(user), now, sent));
    }
    engine = newEngine();
    saved.forEach(user -> engine.restore(user, now, /* snapshots= */ true));
  }

  private void settle() {
    int rounds = 0;
    do {
      assertThat(rounds++).as("rounds until it settles").isLessThan(100_000);
      if (pages != null) {
        pages.settle(engine, now);
      } else {
        engine.advance(now);
      }
    } while (engine.hasDirty()
        || engine.throttledUsers() > 0
        || !models.keySet().stream().allMatch(engine::catchUp));
  }

  private void take(Result result) {
    Set<String> held = new HashSet<>();
    answers
        .answer(result.user(), result.query())
        .ifPresent(members -> members.forEach(member -> held.add(member.id())));
    assertThat(answers.apply(result)).isEqualTo(ResultFolder.Outcome.APPLIED);
    ZoneEvents zone = result.zoneEvents();
    if (result.type() == Result.Type.DELTA) {
      assertThat(zone.exits()).map(ZoneEvents.Exit::id).isEqualTo(result.removed());
      assertThat(result.added()).noneMatch(member -> held.contains(member.id()));
    }
    List<String> list =
        events.computeIfAbsent(result.user() + result.query(), absent -> new ArrayList<>());
    zone.exits()
        .forEach(
            exit ->
                list.add(ZoneModel.exit(result.time(), exit.id(), exit.reason(), exit.since())));
    result.added().stream()
        .map(Neighbour::id)
        .filter(id -> !held.contains(id))
        .sorted()
        .forEach(id -> list.add(ZoneModel.enter(result.time(), id, zone.since().get(id))));
    zone.crossed().forEach(id -> list.add(ZoneModel.crossing(result.time(), id)));
  }
}
