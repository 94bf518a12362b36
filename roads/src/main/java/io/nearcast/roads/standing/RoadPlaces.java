package io.nearcast.roads.standing;

import io.nearcast.engine.Places;
import io.nearcast.engine.live.ChangeRing;
import io.nearcast.engine.live.PlaceChanges;
import io.nearcast.engine.quota.Costs;
import io.nearcast.engine.source.Headings;
import io.nearcast.engine.source.TravelNetwork;
import io.nearcast.index.Place;
import io.nearcast.index.Search;
import io.nearcast.roads.network.ModeNetwork;
import io.nearcast.roads.network.TripCost;
import io.nearcast.roads.network.TurnGraph;
import it.unimi.dsi.fastutil.objects.Object2ObjectOpenHashMap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The places on one mode's arcs, shared by all engines of a process. It follows the journal of the
 * places, so each change is put on the roads once, and keeps a journal of its own. Readers hold the
 * {@link #readLock}.
 */
final class RoadPlaces {
  private static final int BATCH = 256;

  /** About how many steps of work it takes to put one place on the roads. */
  private static final int STEPS_PER_PLACE = 700;

  private static final int RING = 1 << 16;

  /** Each side lists where the place stood, or stands. */
  @SuppressWarnings("ArrayRecordComponent") // It is passed on, never compared.
  record Move(PlaceOnArc[] before, PlaceOnArc[] after, long time) {}

  final ModeNetwork ways;
  private final Places places;
  private final ReentrantReadWriteLock lock = new ReentrantReadWriteLock();
  private final @Nullable PlaceOnArc[] firstOn;
  private final Map<String, PlaceOnArc[]> stands = new Object2ObjectOpenHashMap<>();
  private final ChangeRing<Move> moves = new ChangeRing<>(RING);
  private final List<PlaceChanges.Change> batch = new ArrayList<>();
  private final Consumer<String> warnings;
  private boolean warned;

  /** The first change of the places that is not here; negative unless all before it are. */
  private volatile long followed = -1;

  /** While all places are read afresh: those still to come, and the version that they are of. */
  private @Nullable Iterator<Place> unread;

  private long unreadVersion;

  private volatile boolean filled;

  RoadPlaces(ModeNetwork ways, Places places, Consumer<String> warnings) {
    this.warnings = warnings;
    this.ways = ways;
    this.places = places;
    firstOn = new PlaceOnArc[ways.arcs()];
  }

  Lock readLock() {
    return lock.readLock();
  }

  /** Takes the read lock, in a state that the places once had. */
  void lockWhole() {
    for (readLock().lock(); !isWhole(); readLock().lock()) {
      readLock().unlock();
      catchUp(() -> false);
    }
  }

  /** Whether it holds a state that the places once had. */
  private boolean isWhole() {
    return followed >= 0;
  }

  /** Whether all places have been put on the roads once. */
  boolean isFilled() {
    return filled;
  }

  /** Goes on with that for the query whose turn it is, and says whether it is done. */
  boolean fill(Costs costs) {
    if (!filled) {
      catchUp(
          () -> {
            boolean over = filled || costs.isTurnOver();
            costs.otherSteps += over ? 0 : BATCH * STEPS_PER_PLACE;
            return over;
          });
    }
    return filled;
  }

  /** Changes of the places that it has yet to take. */
  long lag() {
    return isWhole() ? places.version() - followed : 0;
  }

  /** Takes in the changes so far. On a pause, it leaves the rest for the next call. */
  void catchUp(BooleanSupplier pause) {
    for (long goal = places.version(); followed < goal && !pause.getAsBoolean(); ) {
      lock.writeLock().lock();
      try {
        if (!isWhole()) {
          readAfresh();
        } else if (followed < goal) {
          follow(Math.min(goal, followed + BATCH));
        }
      } finally {
        lock.writeLock().unlock();
      }
    }
  }

  private void follow(long upTo) {
    batch.clear();
    if (!places.read(index -> places.changes().read(followed, upTo, batch))) {
      followed = -1;
      return;
    }
    for (PlaceChanges.Change change : batch) {
      PlaceOnArc[] before = remove(change.id());
      PlaceOnArc[] after = change.after() == null ? PlaceOnArc.NONE : add(change.after());
      moves.append(new Move(before, after, change.time()), change.before(), change.time());
    }
    followed = upTo;
  }

  private void readAfresh() {
    Iterator<Place> rest = unread;
    if (rest == null) {
      stands.clear();
      Arrays.fill(firstOn, null);
      rest =
          unread =
              places.read(
                  index -> {
                    unreadVersion = places.version();
                    return List.copyOf(index.all()).iterator();
                  });
    }
    for (int i = 0; i < BATCH && rest.hasNext(); i++) {
      add(rest.next());
    }
    if (!rest.hasNext()) {
      unread = null;
      moves.skip();
      followed = unreadVersion;
      filled = true;
    }
  }

  /** A shape has no one point to stand at. */
  private PlaceOnArc[] add(Place place) {
    if (!place.isPoint() && !warned) {
      warned = true;
      warnings.accept(TravelNetwork.refusalOf(place));
    }
    List<ModeNetwork.SnappedPoint> stops =
        place.isPoint() ? ways.snap(place.x(), place.y(), Headings.ofPlace(place)) : List.of();
    if (stops.isEmpty()) {
      return PlaceOnArc.NONE;
    }
    PlaceOnArc[] all = new PlaceOnArc[stops.size()];
    for (int i = 0; i < all.length; i++) {
      PlaceOnArc stand = new PlaceOnArc(place, stops.get(i));
      stand.next = firstOn[stand.arc];
      if (stand.next != null) {
        stand.next.previous = stand;
      }
      firstOn[stand.arc] = all[i] = stand;
    }
    stands.put(place.id(), all);
    return all;
  }

  private PlaceOnArc[] remove(String id) {
    PlaceOnArc[] all = Objects.requireNonNullElse(stands.remove(id), PlaceOnArc.NONE);
    for (PlaceOnArc stand : all) {
      if (stand.next != null) {
        stand.next.previous = stand.previous;
      }
      if (stand.previous != null) {
        stand.previous.next = stand.next;
      } else {
        firstOn[stand.arc] = stand.next;
      }
      stand.previous = stand.next = null;
    }
    return all;
  }

  /** The number that the next move will get. */
  long head() {
    return moves.head();
  }

  /** Null if it is no longer kept. */
  @Nullable Move move(long number) {
    return moves.get(number);
  }

  /** Of the last change that it has taken, or else the given time. */
  long lastTime(long otherwise) {
    return followed > 0 ? places.changes().timeOf(followed - 1) : otherwise;
  }

  int size() {
    return stands.size();
  }

  /** Where each place stands now. */
  List<PlaceOnArc[]> snapshot() {
    return new ArrayList<>(stands.values());
  }

  /** How many pass the filter, up to a limit. */
  int count(Search filter, int most) {
    return (int)
        stands.values().stream().filter(all -> filter.accepts(all[0].place)).limit(most).count();
  }

  /**
   * Offers the places that lie ahead on an arc, whose entry has this cost, which may be negative.
   */
  void offer(int arc, long entry, TurnGraph flow, Search filter, TopPlaces list, Costs costs) {
    costs.otherSteps += 2;
    for (PlaceOnArc stand = firstOn[arc]; stand != null; stand = stand.next) {
      costs.otherSteps += list.stepsPerOffer();
      costs.checkSearch();
      long cost = entry + flow.fromEntry(arc, stand.along);
      if (cost >= 0 && TripCost.millis(cost) <= list.reach() && filter.accepts(stand.place)) {
        list.offer(stand.place, cost);
      }
    }
  }
}
