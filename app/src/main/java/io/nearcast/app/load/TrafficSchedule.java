package io.nearcast.app.load;

import io.nearcast.engine.Position;
import io.nearcast.formats.PlaceRecord;
import io.nearcast.simulator.Scenario;
import io.nearcast.simulator.Traffic;
import java.util.function.Consumer;

/**
 * Sends a scenario's traffic on a fixed schedule, in steps: in each, every user and taxi reports
 * once. A record carries the time at which it was due, so a stalled sender shows up as latency.
 */
public final class TrafficSchedule {
  private static final int MAX_REPORTS_PER_CALL = 2000;

  private final Scenario scenario;
  private final Traffic traffic;
  private final Consumer<Position> users;
  private final Consumer<PlaceRecord> places;
  private final double stepMillis;
  private final long start = System.currentTimeMillis();
  private long userReports;
  private long taxiReports;

  public TrafficSchedule(
      Scenario scenario,
      Traffic traffic,
      double stepsPerSecond,
      Consumer<Position> users,
      Consumer<PlaceRecord> places) {
    this.scenario = scenario;
    this.traffic = traffic;
    this.users = users;
    this.places = places;
    stepMillis = 1000 / stepsPerSecond;
  }

  /** Sends the records that are due. Returns false once the given number of steps is done. */
  public boolean sendDue(double steps) {
    long now = System.currentTimeMillis();
    for (int i = 0; i < MAX_REPORTS_PER_CALL; i++) {
      long taxiDue = due(taxiReports, scenario.movingPlaces(), steps);
      long userDue = due(userReports, scenario.users(), steps);
      if (Math.min(taxiDue, userDue) > now) {
        return Math.min(taxiDue, userDue) != Long.MAX_VALUE;
      }
      if (taxiDue <= userDue) {
        places.accept(
            PlaceRecord.of(
                traffic.nextTaxi((int) (taxiReports++ % scenario.movingPlaces())), taxiDue));
      } else {
        int user = (int) (userReports++ % scenario.users());
        if (!traffic.skipsReport(user)) {
          traffic.report(user, userDue, users);
        }
      }
    }
    return true;
  }

  public boolean isBehind(double steps) {
    return Math.min(
            due(taxiReports, scenario.movingPlaces(), steps),
            due(userReports, scenario.users(), steps))
        <= System.currentTimeMillis();
  }

  private long due(long sent, int perStep, double steps) {
    return perStep == 0 || sent >= steps * perStep
        ? Long.MAX_VALUE
        : start + (long) (sent * stepMillis / perStep);
  }
}
