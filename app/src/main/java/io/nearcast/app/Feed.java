package io.nearcast.app;

import io.nearcast.formats.PlaceRecord;
import io.nearcast.formats.Times;
import io.nearcast.simulator.Scenario;
import io.nearcast.simulator.Traffic;

/**
 * Sends a scenario's traffic on a fixed schedule. Each record carries the time at which it was due,
 * not when it went, so a stall in the sender shows up as latency instead of hiding it.
 */
final class Feed {
  private static final int MOST_AT_ONCE = 2000;

  private final Scenario scenario;
  private final Traffic traffic;
  private final Sender sender;
  private final double stepMillis;
  private long start = -1;
  private long positions;
  private long taxiReports;

  Feed(Scenario scenario, Sender sender, double stepsPerSecond) {
    this.scenario = scenario;
    this.traffic = scenario.traffic();
    this.sender = sender;
    stepMillis = 1000 / stepsPerSecond;
  }

  void sendPlaces() {
    scenario.fixedPlaces().forEach(place -> sender.place(PlaceRecord.of(place, Times.NONE)));
    sender.flush();
  }

  /** Sends what is due by now, and returns false once everyone has made this many reports. */
  boolean sendDue(long steps) {
    long now = System.currentTimeMillis();
    start = start < 0 ? now : start;
    for (int i = 0; i < MOST_AT_ONCE; i++) {
      long taxiDue = due(taxiReports, scenario.movingPlaces(), steps);
      long userDue = due(positions, scenario.users(), steps);
      if (Math.min(taxiDue, userDue) > now) {
        return Math.min(taxiDue, userDue) != Long.MAX_VALUE;
      }
      if (taxiDue <= userDue) {
        sender.place(
            PlaceRecord.of(
                traffic.nextTaxi((int) (taxiReports++ % scenario.movingPlaces())), taxiDue));
      } else {
        sender.position(traffic.nextPosition((int) (positions++ % scenario.users()), userDue));
      }
    }
    return true;
  }

  private long due(long sent, int perStep, long steps) {
    return perStep == 0 || sent / perStep >= steps
        ? Long.MAX_VALUE
        : start + (long) (sent * stepMillis / perStep);
  }

  long positionsSent() {
    return positions;
  }
}
