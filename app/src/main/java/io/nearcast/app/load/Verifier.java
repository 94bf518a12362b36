package io.nearcast.app.load;

import io.nearcast.engine.Position;
import io.nearcast.engine.Query;
import io.nearcast.engine.Result;
import io.nearcast.engine.ResultFolder;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.simulator.Scenario;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** Checks sampled users' answers against a full scan that shares no formula with the engine. */
final class Verifier {
  static final int K = 10;

  private static final int SAMPLED_USERS = 100;
  private static final double ROUNDING = 1e-5;

  final Set<String> users;

  private final Scenario scenario;
  private final Map<String, Position> latest = new ConcurrentHashMap<>();
  private final Map<String, Place> taxis = new HashMap<>();
  private final ResultFolder folder = new ResultFolder(); // Rebuilds answers from results.
  private final Set<String> started = ConcurrentHashMap.newKeySet();
  private final Map<String, String> faults = new TreeMap<>();

  Verifier(Scenario scenario) {
    this.scenario = scenario;
    int count = Math.min(SAMPLED_USERS, scenario.users());
    users =
        LongStream.range(0, count)
            .mapToObj(i -> "u" + (1 + i * scenario.users() / count))
            .collect(Collectors.toUnmodifiableSet());
  }

  void sent(Position position) {
    if (users.contains(position.user())) {
      latest.merge(position.user(), position, (old, now) -> now.time() >= old.time() ? now : old);
    }
  }

  void sent(Place taxi) {
    taxis.put(taxi.id(), taxi);
  }

  /** Applies a result. A gap before a user's first snapshot is due to an earlier run. */
  void received(Result result) {
    if (result.type() == Result.Type.SNAPSHOT) {
      started.add(result.user());
    }
    if (folder.apply(result) == ResultFolder.Outcome.GAP && started.contains(result.user())) {
      faults.putIfAbsent(
          result.user(), result.user() + ": a result is missing before seq " + result.seq());
    }
  }

  boolean hasAllAnswers() {
    return started.containsAll(latest.keySet());
  }

  int checked() {
    return latest.size();
  }

  /** Returns the errors found. Call it only after the results have stopped. */
  List<String> faults() {
    List<Place> places = Stream.concat(scenario.fixedPlaces(), taxis.values().stream()).toList();
    latest.forEach(
        (user, at) ->
            folder
                .answer(user, Query.DEFAULT_NAME)
                .map(answer -> fault(at, answer, places))
                .orElse(Optional.of("no answer"))
                .ifPresent(fault -> faults.putIfAbsent(user, user + ": " + fault)));
    return List.copyOf(faults.values());
  }

  private Optional<String> fault(Position at, List<Neighbour> answer, List<Place> places) {
    Set<String> ids = answer.stream().map(Neighbour::id).collect(Collectors.toSet());
    List<Place> members = places.stream().filter(place -> ids.contains(place.id())).toList();
    if (members.size() != ids.size() || ids.size() != Math.min(K, places.size())) {
      return Optional.of(
          "holds "
              + new TreeSet<>(ids)
              + ", which are not "
              + Math.min(K, places.size())
              + " of the simulated places");
    }
    double radius = members.stream().mapToDouble(member -> distance(at, member)).max().orElse(0);
    // No place is nearer than its difference in y, and a degree of latitude is over 111 km.
    double band = scenario.area().metric() == Metric.GEO ? radius / 111_000 : radius;
    return places.stream()
        .filter(
            place ->
                Math.abs(place.y() - at.y()) <= band
                    && distance(at, place) < radius - ROUNDING
                    && !ids.contains(place.id()))
        .findFirst()
        .map(missed -> "lacks " + missed.id() + ", which is nearer than a member");
  }

  private double distance(Position from, Place to) {
    double dx = Math.abs(from.x() - to.x());
    double dy = Math.abs(from.y() - to.y());
    return switch (scenario.area().metric()) {
      case EUCLIDEAN -> Math.hypot(dx, dy);
      case MANHATTAN -> dx + dy;
      case CHESSBOARD -> Math.max(dx, dy);
      case GEO ->
          2
              * 6_371_008.8
              * Math.asin(
                  Math.sqrt(
                      haversine(dy)
                          + Math.cos(Math.toRadians(from.y()))
                              * Math.cos(Math.toRadians(to.y()))
                              * haversine(dx)));
    };
  }

  private static double haversine(double degrees) {
    return Math.pow(Math.sin(Math.toRadians(degrees) / 2), 2);
  }
}
