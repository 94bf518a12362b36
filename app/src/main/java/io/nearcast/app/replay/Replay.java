package io.nearcast.app.replay;

import io.nearcast.engine.Engine;
import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Places;
import io.nearcast.engine.Position;
import io.nearcast.engine.Result;
import io.nearcast.engine.local.TreeSource;
import io.nearcast.engine.quota.Quota;
import io.nearcast.engine.source.NeighbourSource;
import io.nearcast.engine.source.TravelNetwork;
import io.nearcast.engine.users.EngineStats;
import io.nearcast.engine.users.StateSink;
import io.nearcast.files.loading.FileLoader;
import io.nearcast.files.loading.PositionTable;
import io.nearcast.formats.PlaceRecord;
import io.nearcast.formats.QueriesRecord;
import io.nearcast.formats.Times;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Runs an engine on rows from files in time order, with the data's time as the clock. */
public final class Replay {
  private final Places places;
  private final Engine engine;
  private final List<PlaceRecord> updates;
  private final List<FileLoader.TimedQueries> queries;
  private final PositionTable positions;

  /** The time given to rows that have none: the earliest time in the input, or else 0. */
  private final long start;

  private int nextUpdate;
  private int nextQueries;
  private int nextPosition;
  private long firstPositionNanos;
  private long lastPositionNanos;

  /** The input of a replay. The initial places are loaded before any other row is applied. */
  public record Rows(
      List<PlaceRecord> initialPlaces,
      List<PlaceRecord> updates,
      List<FileLoader.TimedQueries> queries,
      PositionTable positions) {}

  public Replay(
      Rows rows,
      Places places,
      EngineSettings settings,
      @Nullable TravelNetwork network,
      Consumer<Result> results) {
    this.places = places;
    updates = rows.updates();
    queries = rows.queries();
    positions = rows.positions();
    start =
        Stream.of(
                updates.stream().mapToLong(PlaceRecord::time),
                queries.stream().mapToLong(FileLoader.TimedQueries::time),
                IntStream.range(0, positions.size()).mapToLong(i -> positions.get(i).time()))
            .flatMapToLong(times -> times.filter(time -> time != Times.NONE).limit(1))
            .min()
            .orElse(0);
    rows.initialPlaces().forEach(place -> place.applyTo(places, timeOrStart(place.time())));
    NeighbourSource straight = new TreeSource(places, settings);
    engine =
        new Engine(
            places,
            settings,
            results,
            StateSink.NONE,
            network == null
                ? straight
                : network.over(places).newSource(straight, settings.regionCacheBytes()),
            /* pause= */ () -> false,
            Quota.UNLIMITED);
    places.index(); // Builds the index now, so that it is not part of the measured time.
  }

  private long timeOrStart(long time) {
    return time == Times.NONE ? start : time;
  }

  /** At each instant, applies place updates, then expiry, then queries, then positions. */
  public void run(LongConsumer positionsDone) {
    for (long now; (now = nextInstant()) != Long.MAX_VALUE; ) {
      // First stop at each earlier time at which a place, a user or a delayed delta is due.
      for (long expiry; (expiry = engine.nextExpiry(now - 1)) < now; ) {
        engine.advance(expiry);
      }
      for (;
          nextUpdate < updates.size() && timeOrStart(updates.get(nextUpdate).time()) == now;
          nextUpdate++) {
        updates.get(nextUpdate).applyTo(places, now);
      }
      engine.advance(now);
      for (;
          nextQueries < queries.size() && timeOrStart(queries.get(nextQueries).time()) == now;
          nextQueries++) {
        QueriesRecord record = queries.get(nextQueries).record();
        engine.setQueries(record.user(), record.queries(), now);
      }
      takePositions(now);
      positionsDone.accept(nextPosition);
    }
    engine.flush();
  }

  private void takePositions(long now) {
    int first = nextPosition;
    firstPositionNanos = first == 0 ? System.nanoTime() : firstPositionNanos;
    for (; nextPosition < positions.size(); nextPosition++) {
      Position position = positions.get(nextPosition);
      if (timeOrStart(position.time()) != now) {
        break;
      }
      if (PositionTable.isLeave(position)) {
        engine.leave(position.user(), now);
      } else {
        engine.move(position.time() == now ? position : position.withTime(now));
      }
    }
    lastPositionNanos = nextPosition > first ? System.nanoTime() : lastPositionNanos;
  }

  private long nextInstant() {
    long update =
        nextUpdate < updates.size() ? timeOrStart(updates.get(nextUpdate).time()) : Long.MAX_VALUE;
    long query =
        nextQueries < queries.size()
            ? timeOrStart(queries.get(nextQueries).time())
            : Long.MAX_VALUE;
    long position =
        nextPosition < positions.size()
            ? timeOrStart(positions.get(nextPosition).time())
            : Long.MAX_VALUE;
    return Math.min(update, Math.min(query, position));
  }

  public EngineStats stats() {
    return engine.stats();
  }

  public double wallSeconds() {
    return (lastPositionNanos - firstPositionNanos) / 1e9;
  }
}
