package io.nearcast.simulator;

import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import io.nearcast.formats.ValidationRules;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Writes a scenario as the CSV files that {@code replay} and {@code load} read. */
public final class ScenarioFiles {
  /** 2023-11-14T22:13:20Z. A fixed start makes the files the same on every run. */
  private static final long START = 1_700_000_000_000L;

  private ScenarioFiles() {}

  /** Writes the files of places, positions and place updates, unless empty, and returns them. */
  public static List<Path> write(Scenario scenario, long steps, Path folder) throws IOException {
    Files.createDirectories(folder);
    Metric metric = scenario.area().metric();
    Traffic traffic = scenario.traffic();
    List<Path> written = new ArrayList<>();
    if (scenario.places() > 0) {
      try (CsvWriter out = open(folder.resolve("places.csv"), written, metric)) {
        scenario.fixedPlaces().forEach(place -> row(out, metric, place.id(), place.x(), place.y()));
      }
    }
    if (scenario.users() > 0) {
      try (CsvWriter out = open(folder.resolve("positions.csv"), written, metric, "time")) {
        for (long i = 0; i < steps * scenario.users(); i++) {
          traffic.report(
              (int) (i % scenario.users()),
              START + 1000 * (i / scenario.users()),
              at -> row(out, metric, at.user(), at.x(), at.y(), Long.toString(at.time())));
        }
      }
    }
    if (scenario.movingPlaces() > 0) {
      try (CsvWriter out =
          open(folder.resolve("place-updates.csv"), written, metric, "time", "state")) {
        for (long i = 0; i < steps * scenario.movingPlaces(); i++) {
          Place taxi = traffic.nextTaxi((int) (i % scenario.movingPlaces()));
          row(
              out,
              metric,
              taxi.id(),
              taxi.x(),
              taxi.y(),
              Long.toString(START + 1000 * (i / scenario.movingPlaces())),
              String.valueOf(taxi.properties().get("state")));
        }
      }
    }
    return written;
  }

  private static CsvWriter open(Path file, List<Path> written, Metric metric, String... more)
      throws IOException {
    CsvWriter out = CsvWriter.builder().lineDelimiter(LineDelimiter.LF).build(file);
    written.add(file);
    return cells(
        out, metric, "id", ValidationRules.xName(metric), ValidationRules.yName(metric), more);
  }

  private static void row(
      CsvWriter out, Metric metric, String id, double x, double y, String... more) {
    cells(out, metric, id, Double.toString(x), Double.toString(y), more);
  }

  private static CsvWriter cells(
      CsvWriter out, Metric metric, String id, String x, String y, String... more) {
    List<String> cells =
        new ArrayList<>(metric == Metric.GEO ? List.of(id, y, x) : List.of(id, x, y));
    Collections.addAll(cells, more);
    return out.writeRecord(cells);
  }
}
