package io.nearcast.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nearcast.engine.users.EngineStats;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.testkit.FullScan;
import io.nearcast.testkit.FullScan.Spot;
import io.nearcast.testkit.Layout;
import io.nearcast.testkit.Seeds;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Filters that depend on who asks: {@code ids}, the user's own id, alternatives and {@code
 * visible}.
 */
class VisibilityTest {
  private static final Where SHARED_WITH_ME = Where.of(Map.of("sharedWith", Map.of("user", "id")));

  private final Places places = new Places(Metric.GEO, IndexKind.RTREE);
  private final ResultFolder answers = new ResultFolder();

  private Engine engine(Where visible) {
    return new Engine(places, EngineSettings.defaults().withVisible(visible), answers::apply);
  }

  private List<String> members(String user, String query) {
    return answers.answer(user, query).orElseThrow().stream().map(Neighbour::id).toList();
  }

  private record Person(Spot at, List<String> sharedWith, int kind) {}

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void answersEqualAFullScanWhilePeopleMoveAndChangeTheirMinds(boolean hidesKindZero) {
    Seeds.forEach(2, seed -> new VisibilityTest().simulate(new Random(seed), hidesKindZero));
  }

  private void simulate(Random random, boolean hidesKindZero) {
    Engine engine = engine(hidesKindZero ? Where.of(Map.of("kind", List.of(1, 2))) : Where.ANY);
    Map<String, Person> people = new HashMap<>();
    Map<String, Spot> users = new HashMap<>();
    Map<String, List<String>> friends = new HashMap<>();
    for (int i = 0; i < 8; i++) {
      String user = "p" + i;
      friends.put(
          user, random.ints(random.nextInt(120), 0, 200).mapToObj(other -> "p" + other).toList());
      engine.setQueries(
          user,
          List.of(
              Query.nearest(3).withName("ids").withWhere(Where.ANY.withIds(friends.get(user))),
              Query.nearest(3).withName("shared").withWhere(SHARED_WITH_ME),
              Query.nearest(3)
                  .withName("any")
                  .withWhere(
                      Where.of(Map.of("kind", Map.of("lt", 2)))
                          .withAny(List.of(SHARED_WITH_ME, Where.of(Map.of("kind", 1)))))),
          0);
    }
    for (int time = 1; time < 150; time++) {
      for (int change = 0; change < 4; change++) {
        String id = "p" + random.nextInt(200);
        Person old = people.remove(id);
        if (random.nextInt(10) == 0) {
          places.delete(id, time);
          continue;
        }
        Person next =
            new Person(
                old == null ? Layout.CITY.next(id, random) : Layout.CITY.step(old.at(), random),
                random.ints(random.nextInt(9), 0, 8).mapToObj(user -> "p" + user).toList(),
                random.nextInt(3));
        people.put(id, next);
        places.put(
            Place.of(
                id,
                new Point(next.at().x(), next.at().y()),
                Map.of("sharedWith", next.sharedWith(), "kind", next.kind())),
            time);
      }
      Spot moved =
          users.compute(
              "p" + random.nextInt(8),
              (id, at) -> at == null ? Layout.CITY.next(id, random) : Layout.CITY.step(at, random));
      engine.move(new Position(moved.id(), moved.x(), moved.y(), time));
      engine.advance(time);
      users.forEach(
          (user, at) ->
              Map.<String, Predicate<Person>>of(
                      "ids", one -> friends.get(user).contains(one.at().id()),
                      "shared", one -> one.sharedWith().contains(user),
                      "any",
                          one ->
                              one.kind() == 1
                                  || (one.kind() == 0 && one.sharedWith().contains(user)))
                  .forEach(
                      (query, matches) ->
                          new FullScan("geo")
                              .checkSet(
                                  members(user, query),
                                  people.values().stream()
                                      .filter(matches)
                                      .filter(one -> !hidesKindZero || one.kind() > 0)
                                      .map(Person::at)
                                      .toList(),
                                  at,
                                  3)));
    }
  }

  @Test
  void aUserIsNotMistakenForOneWhoseIdSpellsTheSameNumber() {
    places.put(Place.of("number", new Point(1, 1), Map.of("sharedWith", 7L)), 0);
    places.put(Place.of("text", new Point(1, 1), Map.of("sharedWith", List.of("007"))), 0);
    Engine engine = engine(SHARED_WITH_ME);
    List.of("7", "007", "7.0").forEach(user -> engine.move(new Position(user, 1, 1, 1)));
    assertThat(members("7", "default")).containsExactly("number");
    assertThat(members("007", "default")).containsExactly("text");
    assertThat(members("7.0", "default")).isEmpty();
  }

  @Test
  void emptyListsMatchNothingAndOnlyTheIdCanBeAskedFor() {
    Place place = Place.of("p", new Point(1, 1));
    assertThat(Where.ANY.withIds(List.of()).test(place)).isFalse();
    assertThat(Where.ANY.withAny(List.of()).test(place)).isFalse();
    assertThatThrownBy(() -> Where.of(Map.of("owner", Map.of("user", "name"))))
        .hasMessage("where.owner needs \"id\" after user");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theWorkForEachUserDoesNotGrowWithTheNumberOfStrangers(boolean byIds) {
    assertThat(new VisibilityTest().workPerUser(4000, byIds))
        .isLessThan(1.3 * new VisibilityTest().workPerUser(400, byIds));
  }

  private double workPerUser(int users, boolean byIds) {
    Random random = new Random(1);
    Engine engine = engine(Where.ANY);
    for (int time = 0; time < 3; time++) {
      for (int i = 0; i < users; i++) {
        int first = i;
        List<String> friends =
            IntStream.rangeClosed(1, 50).mapToObj(n -> "p" + (first + 7 * n) % users).toList();
        Spot at = Layout.CITY.next("p" + i, random);
        places.put(
            Place.of(at.id(), new Point(at.x(), at.y()), Map.of("sharedWith", friends)), time);
        if (time == 1) {
          engine.setQueries(
              at.id(),
              List.of(
                  Query.nearest(5).withWhere(byIds ? Where.ANY.withIds(friends) : SHARED_WITH_ME)),
              time);
          engine.move(new Position(at.id(), at.x(), at.y(), time));
        }
      }
      engine.advance(time);
    }
    EngineStats stats = engine.stats();
    return (double) (stats.distancesComputed() + stats.nodesVisited() + stats.changesChecked())
        / users;
  }
}
