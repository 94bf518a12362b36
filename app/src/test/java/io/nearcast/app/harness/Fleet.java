package io.nearcast.app.harness;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.nearcast.testkit.FullScan.Spot;
import io.nearcast.testkit.Yards;
import io.nearcast.testkit.ZoneModel;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Trucks with zone queries among yards that stay, in another country than a {@link World}'s taxis.
 */
final class Fleet {
  private static final int TRUCKS = 8;

  private final Random random = new Random(1);
  private final Yards yards = new Yards(random, new Spot("", 10, 50), /* geo= */ true);
  private final Client client;
  private final List<ZoneModel.Area> areas =
      IntStream.range(0, 20).mapToObj(i -> yards.area("yard" + i)).toList();
  private final Map<String, ZoneModel> models = new TreeMap<>();
  private final Map<String, Spot> trucks = new HashMap<>();
  private final Map<String, List<String>> events = new HashMap<>();
  private long time = 1_700_000_000_000L;

  /** Waits until the yards and the queries have arrived, since they travel apart from positions. */
  Fleet(Client client) {
    this.client = client;
    client.listener = client.listener.andThen(this::take);
    areas.forEach(
        area ->
            client.send(
                "places",
                area.spot().id(),
                "{'yard':true,'geometry':" + Yards.geometry(area) + "}"));
    for (int i = 0; i < TRUCKS; i++) {
      String truck = "truck" + i;
      ZoneModel.Options options = yards.options();
      models.put(truck, new ZoneModel("geo", options));
      client.send(
          "queries",
          truck,
          "{'queries':[{'name':'all','k':99,'where':{'yard':true},'maxDistance':9000},{'name':'yards','where':{'yard':true},"
              + options.json()
              + "}]}");
      trucks.put(truck, new Spot(truck, 9.96, 50));
      report(trucks.get(truck));
    }
    client.eventually(
        () ->
            assertThat(models.keySet())
                .allMatch(
                    truck ->
                        client.holds(truck + "/all")
                            && client.members(truck + "/all").size() == areas.size()));
  }

  void step() {
    report(trucks.compute("truck" + random.nextInt(TRUCKS), yards::step));
  }

  /** Each truck keeps to one partition, so its positions arrive in order. */
  private void report(Spot at) {
    time += 300;
    client.send(
        "positions",
        Math.floorMod(at.id().hashCode(), 4),
        at.id(),
        Client.at(at, ",'time':" + time));
    models.get(at.id()).move(at, time, areas);
  }

  private void take(JsonNode result) {
    if (result.get("query").asText().equals("yards")) {
      long at = result.get("time").asLong();
      List<String> list =
          events.computeIfAbsent(result.get("user").asText(), absent -> new ArrayList<>());
      result
          .get("exits")
          .forEach(
              exit ->
                  list.add(
                      ZoneModel.exit(
                          at,
                          exit.get("id").asText(),
                          exit.get("reason").asText(),
                          exit.get("since").asLong())));
      Map<String, Long> entered = new TreeMap<>();
      result
          .get("added")
          .forEach(place -> entered.put(place.get("id").asText(), place.get("since").asLong()));
      entered.forEach((id, since) -> list.add(ZoneModel.enter(at, id, since)));
      result.path("crossed").forEach(id -> list.add(ZoneModel.crossing(at, id.asText())));
    }
  }

  void assertEveryEventCameOnce() {
    models.forEach(
        (truck, model) ->
            assertThat(events.getOrDefault(truck, List.of())).as(truck).isEqualTo(model.events));
  }
}
