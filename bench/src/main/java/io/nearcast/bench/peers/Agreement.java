package io.nearcast.bench.peers;

import io.nearcast.app.terminal.Failure;
import io.nearcast.bench.Workload;
import io.nearcast.bench.harness.Table;
import io.nearcast.engine.Engine;
import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Position;
import io.nearcast.engine.Query;
import io.nearcast.engine.ResultFolder;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Neighbour;
import io.nearcast.simulator.Scenario;
import io.nearcast.simulator.Traffic;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Checks a peer's answers against ours, on 2,000 positions of the city workload. */
public final class Agreement {
  private static final int POSITIONS = 2000;

  /**
   * Peers round coordinates or the earth differently, so a few near ties may fall the other way.
   */
  private static final double MIN_SHARE = 0.97;

  private final Map<Position, Set<String>> ours = new LinkedHashMap<>();

  public Agreement() {
    ResultFolder folder = new ResultFolder();
    Engine engine =
        new Engine(
            Workload.CITY.places(IndexKind.MQRTREE), EngineSettings.defaults(), folder::apply);
    Traffic traffic = Scenario.city().traffic();
    for (int i = 0; i < POSITIONS; i++) {
      Position position = traffic.nextPosition(i % 100, i);
      engine.move(position);
      ours.put(
          position,
          folder.answer(position.user(), Query.DEFAULT_NAME).orElseThrow().stream()
              .map(Neighbour::id)
              .collect(Collectors.toSet()));
    }
  }

  /**
   * The share of answers that are the same set. A peer that answers another question fails the run.
   */
  public String check(String peer, Function<List<Position>, List<List<String>>> ask) {
    List<Position> positions = List.copyOf(ours.keySet());
    List<List<String>> theirs = ask.apply(positions);
    double share =
        IntStream.range(0, POSITIONS)
                .filter(i -> Set.copyOf(theirs.get(i)).equals(ours.get(positions.get(i))))
                .count()
            / (double) POSITIONS;
    if (share < MIN_SHARE) {
      throw new Failure(
          peer + " gave our answer for only " + Table.percent(share) + " of the positions");
    }
    return Table.percent(share);
  }
}
