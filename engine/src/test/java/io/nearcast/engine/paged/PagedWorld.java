package io.nearcast.engine.paged;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.engine.Engine;
import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Places;
import io.nearcast.engine.Result;
import io.nearcast.engine.quota.Quota;
import io.nearcast.engine.users.StateSink;
import io.nearcast.index.Box;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Place;
import io.nearcast.index.PlaceIndex;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Sites for a simulation: it deals places into pages by their location, and answers in a seeded
 * order.
 */
public final class PagedWorld implements PageRequests.Listener {
  private static final Box ALL = new Box(-1e9, -1e9, 1e9, 1e9);

  final Directory directory;
  final PageRequests pager;
  final List<Integer> rounds = new ArrayList<>();

  private final Places truth;
  private final Random random;
  private final Map<String, Page> pages = new HashMap<>();
  private final Map<Long, String> names = new HashMap<>();
  private final List<Supplier<Page>> requests = new ArrayList<>();
  private Map<Long, Set<Place>> dealt = Map.of();
  private long version;

  public PagedWorld(Places truth, long cacheBytes, long seed) {
    this.truth = truth;
    random = new Random(seed);
    directory = new Directory(truth.metric(), 1, cacheBytes);
    pager = new PageRequests(directory, this, 0);
    publish(0);
  }

  public Engine engine(EngineSettings settings, Consumer<Result> results, Quota quota) {
    return new Engine(
        directory.entries(),
        settings,
        results,
        StateSink.NONE,
        new PagedSource(pager, settings),
        () -> false,
        quota);
  }

  /** Near places mostly share a page, and crowds are spread over several. */
  private static long slot(Place place) {
    return (Math.round(place.x() * 200) * 7 + Math.round(place.y() * 200) * 3) % 23 * 2
        + (place.id().hashCode() & 1);
  }

  void publish(long now) {
    truth.expire(now);
    Map<Long, Set<Place>> current = new HashMap<>();
    truth.read(
        index -> {
          index.forEachIn(
              ALL,
              place -> current.computeIfAbsent(slot(place), absent -> new HashSet<>()).add(place));
          return index;
        });
    for (long slot :
        Stream.concat(dealt.keySet().stream(), current.keySet().stream()).distinct().toList()) {
      Set<Place> places = current.get(slot);
      if (places == null) {
        pages.remove(names.get(slot));
        directory.update(names.remove(slot), null, 0, Page.GONE, now);
      } else if (!places.equals(dealt.get(slot))) {
        String id = names.computeIfAbsent(slot, absent -> "page" + ++version);
        pages.put(
            id,
            new Page(id, ++version, PlaceIndex.of(truth.metric(), IndexKind.MQRTREE, places), 1));
        directory.update(
            id,
            places.stream().map(Place::bounds).reduce(Box::union).orElseThrow(),
            places.size(),
            version,
            now);
      }
    }
    dealt = current;
  }

  public void settle(Engine engine, long now) {
    publish(now);
    for (engine.advance(now); !requests.isEmpty(); engine.advance(now)) {
      answer(1 + random.nextInt(requests.size()));
    }
    if (!engine.hasDirty()) {
      assertThat(engine.stats().waitingMillis()).as("staleness with nothing to fetch").isZero();
    }
  }

  void answer(int count) {
    for (int i = 0; i < count && !requests.isEmpty(); i++) {
      pager.arrived(requests.remove(random.nextInt(requests.size())).get());
    }
  }

  private Page outsideDirectory(String id, List<Place> places) {
    return new Page(id, Page.GONE, PlaceIndex.of(truth.metric(), IndexKind.MQRTREE, places), 1);
  }

  @Override
  public void fetch(String page) {
    requests.add(() -> pages.getOrDefault(page, outsideDirectory(page, List.of())));
  }

  @Override
  public void lookUp(String id, long request) {
    requests.add(
        () ->
            outsideDirectory(
                PlaceLookups.replyId(request),
                truth.read(index -> Stream.ofNullable(index.get(id)).toList())));
  }

  @Override
  public void searched(int rounds, int pages, boolean filtered) {
    this.rounds.add(rounds);
  }
}
