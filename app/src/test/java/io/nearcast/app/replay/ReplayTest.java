package io.nearcast.app.replay;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Places;
import io.nearcast.engine.Result;
import io.nearcast.files.input.PartSelection;
import io.nearcast.files.input.ReadListener;
import io.nearcast.files.input.ReadOptions;
import io.nearcast.files.loading.FileLoader;
import io.nearcast.files.loading.PositionTable;
import io.nearcast.formats.PlaceRecord;
import io.nearcast.formats.ValidationRules;
import io.nearcast.formats.fields.FieldChoices;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReplayTest {
  private static final long START = 1_700_000_000_000L;

  @TempDir Path folder;

  private static PlaceRecord put(String id, long time) {
    return PlaceRecord.of(Place.of(id, new Point(10, 10)), time);
  }

  private List<String> firstAnswer(
      List<PlaceRecord> initial, List<PlaceRecord> updates, long askedAt) throws IOException {
    ReadOptions options =
        new ReadOptions(
            ValidationRules.of(Metric.GEO),
            FieldChoices.NONE,
            new PartSelection(List.of()),
            ZoneOffset.UTC,
            null,
            null,
            null,
            1_000_000,
            true,
            askedAt);
    Path file = Files.writeString(folder.resolve("u.csv"), "id,lat,lon,time\nu,10,10," + askedAt);
    PositionTable positions =
        new FileLoader(
                options,
                new ReadListener() {
                  @Override
                  public void note(String text) {}

                  @Override
                  public void warning(String text) {
                    throw new AssertionError(text);
                  }
                })
            .positions(List.of(file.toString()));
    List<Result> results = new ArrayList<>();
    new Replay(
            new Replay.Rows(initial, updates, List.of(), positions),
            Places.withoutTombstoneLimit(Metric.GEO, IndexKind.RTREE, null),
            EngineSettings.defaults(),
            null,
            results::add)
        .run(done -> {});
    return results.get(0).added().stream().map(Neighbour::id).toList();
  }

  @Test
  void theTimesOfOtherInitialPlacesDoNotAgeATombstone() throws IOException {
    List<PlaceRecord> initial =
        List.of(
            new PlaceRecord("x", null, START + 5000),
            put("other", START + Duration.ofDays(2).toMillis()));
    assertThat(firstAnswer(initial, List.of(put("x", START + 1000)), START + 9000))
        .containsExactly("other");
  }

  @Test
  void noNumberOfDeletionsLetsALatePlaceReturn() throws IOException {
    List<PlaceRecord> deletions =
        new ArrayList<>(
            IntStream.range(0, 120_000)
                .mapToObj(i -> new PlaceRecord("p" + i, null, START + 5000))
                .toList());
    deletions.add(put("other", START));
    List<PlaceRecord> late =
        List.of(put("p0", START + 1000), put("p1", START + 4000), put("new", START + 6000));
    assertThat(firstAnswer(deletions, late, START + 9000)).containsExactly("new", "other");
  }
}
