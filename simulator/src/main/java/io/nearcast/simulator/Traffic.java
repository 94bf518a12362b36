package io.nearcast.simulator;

import static java.util.Objects.requireNonNull;

import io.nearcast.engine.Position;
import io.nearcast.engine.source.Headings;
import io.nearcast.formats.Json;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Simulates users (u1, u2, ...) and taxis (taxi1, ...). Each moves on after each report. */
public final class Traffic {
  /** A taxi stays free, or busy, for 120 reports on average. */
  private static final double CHANCE_OF_NEW_STATE = 1.0 / 120;

  /** A user or taxi decides again whether to stop after 20 reports on average. */
  private static final double CHANCE_OF_STOP_DECISION = 1.0 / 20;

  private static final Map<String, String> FREE = Map.of("state", "free");
  private static final Map<String, String> BUSY = Map.of("state", "busy");

  private final Scenario scenario;
  private final GpsErrors errors;
  private final @Nullable Roads roads;
  private final @Nullable RoadMovement streets; // If given, it drives all users and taxis.
  private final SplittableRandom random;
  private final Mover[] users;
  private final Mover[] taxis;

  private static final class Mover {
    final String id;
    final Traveller traveller;
    boolean busy;
    boolean stopped;
    int reportsToSkip;
    @Nullable Position withheld;

    Mover(String id, Traveller traveller) {
      this.id = id;
      this.traveller = traveller;
    }
  }

  Traffic(Scenario scenario, @Nullable RoadMovement streets) {
    this.scenario = scenario;
    this.streets = streets;
    errors = scenario.errors();
    roads =
        streets == null && scenario.roads() == null && scenario.movement() == Movement.ROADS
            ? Roads.grid(scenario.area(), scenario.seed())
            : scenario.roads();
    random = new SplittableRandom(~scenario.seed());
    users = movers("u", scenario.users());
    taxis = movers("taxi", scenario.movingPlaces());
    for (Mover taxi : taxis) {
      taxi.busy = random.nextBoolean();
    }
  }

  private Mover[] movers(String prefix, int count) {
    SplittableRandom own = random.split();
    double side = scenario.area().side();
    Supplier<Point> points = scenario.distribution().sampler(side, scenario.seed(), own);
    return IntStream.rangeClosed(1, count)
        .mapToObj(
            number ->
                new Mover(
                    prefix + number,
                    streets != null
                        ? Traveller.of(streets.newCar(own), scenario.area())
                        : Traveller.of(
                            scenario.movement(), points, side, () -> requireNonNull(roads), own)))
        .toArray(Mover[]::new);
  }

  public Optional<Roads> roads() {
    return Optional.ofNullable(roads);
  }

  /** Returns the position of the user with this zero-based index, and advances the user. */
  public Position nextPosition(int user, long time) {
    Point at = move(users[user]);
    return new Position(users[user].id, at.x(), at.y(), time);
  }

  /** Sends the user's {@link #nextPosition}, which {@link GpsErrors} may delay or duplicate. */
  public void report(int user, long time, Consumer<Position> sink) {
    Mover mover = users[user];
    Position position = nextPosition(user, time);
    Position withheld = mover.withheld;
    mover.withheld = withheld == null && happens(errors.late()) ? position : null;
    if (mover.withheld == null) {
      sink.accept(position);
      if (happens(errors.duplicates())) {
        sink.accept(position);
      }
    }
    if (withheld != null) {
      sink.accept(withheld);
    }
  }

  /** Returns the position and state of the taxi with this zero-based index, and advances it. */
  public Place nextTaxi(int index) {
    Mover taxi = taxis[index];
    taxi.busy ^= happens(CHANCE_OF_NEW_STATE);
    double heading = taxi.traveller.heading();
    return Place.of(
        taxi.id,
        move(taxi),
        Double.isNaN(heading)
            ? (taxi.busy ? BUSY : FREE)
            : Json.object(
                "state",
                taxi.busy ? "busy" : "free",
                Headings.PROPERTY,
                Math.round(heading) % 360));
  }

  /** Moves a simulated user to a position from outside, and pauses it for that many reports. */
  public void takeOver(Position position, int reports) {
    for (Mover user : users) {
      if (user.id.equals(position.user())) {
        user.traveller.restartAt(scenario.area().toMetres(position.x(), position.y()));
        user.reportsToSkip = reports;
      }
    }
  }

  /** Whether the user is paused by {@link #takeOver}. Each call counts as one skipped report. */
  public boolean skipsReport(int user) {
    return users[user].reportsToSkip > 0 && users[user].reportsToSkip-- > 0;
  }

  private Point move(Mover mover) {
    Point at =
        scenario.area().toPoint(mover.traveller.east + noise(), mover.traveller.north + noise());
    if (errors.stops() > 0 && happens(CHANCE_OF_STOP_DECISION)) {
      mover.stopped = happens(errors.stops());
    }
    if (!mover.stopped) {
      mover.traveller.advance(scenario.stepMetres());
    }
    return at;
  }

  private double noise() {
    return errors.noiseMetres() == 0 ? 0 : errors.noiseMetres() * random.nextGaussian();
  }

  private boolean happens(double chance) {
    return chance > 0 && random.nextDouble() < chance;
  }
}
