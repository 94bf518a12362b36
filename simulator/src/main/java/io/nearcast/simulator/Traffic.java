package io.nearcast.simulator;

import io.nearcast.engine.Position;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import java.util.BitSet;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The users (u1, u2, ...) and taxis (taxi1, ...) of a scenario. Each moves on when it reports. */
public final class Traffic {
  /** A taxi stays free, or busy, for 120 reports on average. */
  private static final double CHANCE_OF_NEW_STATE = 1.0 / 120;

  private static final Map<String, String> FREE = Map.of("state", "free");
  private static final Map<String, String> BUSY = Map.of("state", "busy");

  private final Scenario scenario;
  private final SplittableRandom random;
  private final Traveller[] users;
  private final Traveller[] taxis;
  private final String[] userIds;
  private final String[] taxiIds;
  private final BitSet busy = new BitSet();

  Traffic(Scenario scenario) {
    this.scenario = scenario;
    random = new SplittableRandom(~scenario.seed());
    users = travellers(scenario.users());
    taxis = travellers(scenario.movingPlaces());
    userIds = ids("u", users.length);
    taxiIds = ids("taxi", taxis.length);
    for (int i = 0; i < taxis.length; i++) {
      busy.set(i, random.nextBoolean());
    }
  }

  private Traveller[] travellers(int count) {
    SplittableRandom own = random.split();
    double side = scenario.area().side();
    Supplier<Point> spots = scenario.distribution().sampler(side, scenario.seed(), own);
    return Stream.generate(() -> Traveller.of(scenario.movement(), spots, side, own))
        .limit(count)
        .toArray(Traveller[]::new);
  }

  private static String[] ids(String prefix, int count) {
    return IntStream.rangeClosed(1, count)
        .mapToObj(number -> prefix + number)
        .toArray(String[]::new);
  }

  /** Where the user with this index, from 0, is now. */
  public Position nextPosition(int user, long time) {
    Point at = report(users[user]);
    return new Position(userIds[user], at.x(), at.y(), time);
  }

  /** Where and how the taxi with this index, from 0, is now. */
  public Place nextTaxi(int taxi) {
    if (random.nextDouble() < CHANCE_OF_NEW_STATE) {
      busy.flip(taxi);
    }
    return Place.of(taxiIds[taxi], report(taxis[taxi]), busy.get(taxi) ? BUSY : FREE);
  }

  private Point report(Traveller traveller) {
    Point at = scenario.area().toPoint(traveller.east, traveller.north);
    traveller.advance(scenario.stepMetres());
    return at;
  }
}
