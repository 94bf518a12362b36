package io.nearcast.app.replay;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Places;
import io.nearcast.engine.Result;
import io.nearcast.files.input.PartSelection;
import io.nearcast.files.input.ReadListener;
import io.nearcast.files.input.ReadOptions;
import io.nearcast.files.loading.FileLoader;
import io.nearcast.formats.ResultCodec;
import io.nearcast.formats.ValidationRules;
import io.nearcast.formats.fields.FieldChoices;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Small scenes from files to results. The yard reaches from longitude 10 to 10.002, and the truck
 * drives along latitude 10 with a position every 10 s. Events begin with their second.
 */
class ZoneReplayTest {
  private static final long START = 1_700_000_000_000L;
  private static final String YARD = yard(10.002, 0);
  private static final ReadListener QUIET =
      new ReadListener() {
        @Override
        public void note(String text) {}

        @Override
        public void warning(String text) {}
      };

  @TempDir Path folder;

  private static String yard(double east, int second) {
    return "{'id':'yard','time':%d,'geometry':'POLYGON((10 9.999, %s 9.999, %s 10.001, 10 10.001, 10 9.999))'}\n"
        .formatted(START + 1000L * second, east, east);
  }

  private static String track(double... longitudes) {
    return IntStream.range(0, longitudes.length)
        .mapToObj(
            i ->
                "{'id':'u','lat':10,'lon':%s,'time':%d}\n"
                    .formatted(longitudes[i], START + 10_000L * i))
        .collect(Collectors.joining());
  }

  private List<String> file(String text) throws IOException {
    return text.isEmpty()
        ? List.of()
        : List.of(
            Files.writeString(Files.createTempFile(folder, "rows", ""), text.replace('\'', '"'))
                .toString());
  }

  private List<String> events(String places, String options, String positions, String updates)
      throws IOException {
    ValidationRules rules =
        new ValidationRules(Metric.GEO, false, Duration.ZERO, /* maxAccuracy= */ 100);
    FileLoader loader =
        new FileLoader(
            new ReadOptions(
                rules,
                FieldChoices.NONE,
                new PartSelection(List.of()),
                ZoneOffset.UTC,
                null,
                null,
                null,
                1_000_000,
                false,
                2 * START),
            QUIET);
    Replay.Rows rows =
        new Replay.Rows(
            loader.places(file(places)),
            loader.placeUpdates(file(updates)),
            loader.queries(file("{'id':'u','queries':[{'within':0" + options + "}]}"), 10),
            loader.positions(file(positions)));
    List<String> events = new ArrayList<>();
    new Replay(
            rows,
            new Places(Metric.GEO, IndexKind.RTREE),
            EngineSettings.defaults(),
            null,
            sent -> {
              Result result = ResultCodec.decode(new ResultCodec(Metric.GEO).encode(sent));
              assertThat(result.zoneEvents()).isEqualTo(sent.zoneEvents());
              long second = (result.time() - START) / 1000;
              result
                  .zoneEvents()
                  .exits()
                  .forEach(exit -> events.add(second + " -" + exit.id() + " " + exit.reason()));
              result.zoneEvents().crossed().forEach(id -> events.add(second + " ~" + id));
              result.added().forEach(place -> events.add(second + " +" + place.id()));
            })
        .run(done -> {});
    return events;
  }

  @Test
  void inAndOut() throws IOException {
    assertThat(events(YARD, "", track(9.999, 10.001, 10.0015, 10.003), ""))
        .containsExactly("10 +yard", "30 -yard left");
    assertThat(events(YARD, "", track(10.001, 10.003), ""))
        .containsExactly("0 +yard", "10 -yard left");
    assertThat(events(YARD, ",'crossings':true", track(9.999, 10.003), ""))
        .containsExactly("10 ~yard");
    assertThat(
            events(
                "{'id':'depot','geometry':{'type':'Circle','coordinates':[10,10],'radius':200}}",
                "",
                track(10.0019, 10.0018, 10.0019),
                ""))
        .containsExactly("10 +depot", "20 -depot left");
  }

  @Test
  void drivingThroughIsNoStayAndAStayCountsFromItsLastEntry() throws IOException {
    assertThat(events(YARD, ",'dwell':'30s'", track(9.999, 10.0005, 10.0015, 10.003), ""))
        .isEmpty();
    assertThat(
            events(
                YARD,
                ",'dwell':'30s'",
                track(10.001, 10.001, 9.999, 10.001, 10.001, 10.001, 10.001, 10.003),
                ""))
        .containsExactly("60 +yard", "70 -yard left");
  }

  @Test
  void neitherNoiseAtTheBorderNorAVagueFixEndsAStay() throws IOException {
    assertThat(
            events(
                YARD,
                ",'tolerance':20",
                track(10.0001, 9.9999, 10.0001, 9.99987, 10.00005, 9.9997),
                ""))
        .containsExactly("0 +yard", "50 -yard left");
    for (String name : List.of("accuracy", "Horizontal Accuracy (m)", "hAcc")) {
      String csv =
          "id,lat,lon,time,%s\nu,10,10.001,%d,8\nu,10,10.05,%d,17000\nu,10,10.001,%d,\n"
              .formatted(name, START, START + 10_000, START + 20_000);
      assertThat(events(YARD, "", csv, "")).as(name).containsExactly("0 +yard");
    }
  }

  @Test
  void anExitSaysWhetherTheZoneOrTheTruckWent() throws IOException {
    String deleted = ",'deleted':true,'time':" + (START + 5000) + "}";
    assertThat(events(YARD, "", track(10.0015), yard(10.001, 5) + yard(10.002, 9)))
        .containsExactly("0 +yard", "5 -yard changed", "9 +yard");
    assertThat(events(YARD, "", track(10.001), "{'id':'yard'" + deleted))
        .containsExactly("0 +yard", "5 -yard deleted");
    assertThat(events(YARD, "", track(10.001) + "{'id':'u'" + deleted, ""))
        .containsExactly("0 +yard", "5 -yard ended");
  }
}
