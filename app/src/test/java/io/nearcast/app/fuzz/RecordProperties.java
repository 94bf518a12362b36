package io.nearcast.app.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.engine.Places;
import io.nearcast.engine.Position;
import io.nearcast.engine.Result;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Ids;
import io.nearcast.formats.Json;
import io.nearcast.formats.PlaceRecord;
import io.nearcast.formats.PositionCodec;
import io.nearcast.formats.QueriesRecord;
import io.nearcast.formats.ResultCodec;
import io.nearcast.formats.ValidationRules;
import io.nearcast.formats.feeds.FeedFormat;
import io.nearcast.formats.fields.FieldChoices;
import io.nearcast.formats.wire.KeyFormat;
import io.nearcast.formats.wire.Unwrapper;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.index.Search;
import io.nearcast.topology.routing.PlaceMessage;
import io.nearcast.topology.routing.RecordVersion;
import io.nearcast.topology.routing.UserCommand;
import io.nearcast.topology.store.BinaryWriter;
import io.nearcast.topology.store.Fingerprint;
import io.nearcast.topology.store.PlaceBytes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * What must hold for any bytes in a topic: a decoder rejects them as a {@link BadRecord}, or what
 * it accepts survives each of our own encodings unchanged. The first byte chooses the decoder.
 */
public final class RecordProperties {
  private static final long NOW = 1_700_000_000_000L;
  private static final RecordVersion STAMP = new RecordVersion(NOW, NOW, 1, 2);
  private static final List<FeedFormat> ALL_FORMATS = List.of(FeedFormat.values());
  private static final int FORMATS = ALL_FORMATS.size();

  /** Well-formed records of every kind, each after the byte that chooses its decoder. */
  static final List<byte[]> SAMPLES = samples();

  private final FeedFormat format;
  private final Metric metric;
  private final ValidationRules rules;
  private final Unwrapper wire;
  private int accepted;

  private RecordProperties(int choice) {
    format = ALL_FORMATS.get(choice % FORMATS);
    metric = choice / FORMATS % 2 == 0 ? Metric.GEO : Metric.EUCLIDEAN;
    rules = ValidationRules.of(metric);
    wire = new Unwrapper("topic", format.content(), KeyFormat.AUTO, null);
  }

  private static List<byte[]> samples() {
    String shape =
        "{'type':'Feature','id':7,'geometry':{'type':'Polygon','coordinates':[[[1,1],[2,1],[2,2.5],[1,1]]]},'properties':{'é':[1,{'b':null}],'n':1e300}}";
    Map<String, Integer> texts = new LinkedHashMap<>();
    texts.put(
        "{'id':'a','lat':1.5,'lon':'2','heading':90,'time':'2023-11-14T10:00:00Z','expiresAfter':'5m','car':{'plate':'ü\\n'},'big':123456789012345678901234567890}",
        0);
    texts.put("[{'id':5,'x':-0.0,'y':1e15,'time':1699999999.5}]", FORMATS);
    texts.put("{'id':'w','geometry':'MULTILINESTRING((1 1,2 2),(3 3,4 5))'}", FORMATS);
    texts.put(
        "{'id':'u','queries':[{'name':'é','k':3,'where':{'n':{'gte':4,'ne':[1,'x']},'m':[1.5,null]},'maxDistance':9,'ordered':true,'every':'1s','fields':['a.b']},{'travel':'car','maxSeconds':60}]}",
        0);
    texts.put(
        "{'schema':{'type':'struct','fields':[{'field':'lat','type':'bytes','name':'org.apache.kafka.connect.data.Decimal','parameters':{'scale':'2'}}]},'payload':{'lat':'BNI=','lon':2}}",
        0);
    texts.put(shape, 0);
    texts.put(
        "{'type':'FeatureCollection','features':[" + shape + "]}",
        ALL_FORMATS.indexOf(FeedFormat.GEOJSON));
    texts.put(
        "{'position':{'latitude':1,'longitude':2,'course':3,'valid':true,'fixTime':'2023-11-14T10:00:00.000+00:00','attributes':{'a':1}},'device':{'uniqueId':'7'}}",
        ALL_FORMATS.indexOf(FeedFormat.TRACCAR));
    texts.put(
        "{'_type':'location','lat':1,'lon':2,'tst':1699999999,'topic':'owntracks/a/b','cog':5}",
        ALL_FORMATS.indexOf(FeedFormat.OWNTRACKS));
    texts.put(
        "\n\5\n\0032.0\22\21\n\1a\"\14\22\n\rAAAA\25BBBB", ALL_FORMATS.indexOf(FeedFormat.GTFS_RT));
    texts.put(
        "{'op':'u','before':null,'after':{'id':1,'geom':{'wkb':'AQEAAAAAAAAAAADwPwAAAAAAAABA','srid':4326},'a':'b'},'source':{'ts_ms':1}}",
        ALL_FORMATS.indexOf(FeedFormat.DEBEZIUM));
    List<byte[]> samples = new ArrayList<>();
    texts.forEach(
        (text, choice) ->
            samples.add(
                new BinaryWriter()
                    .tag(choice)
                    .rest(text.replace('\'', '"').getBytes(UTF_8))
                    .toArray()));
    samples.add(
        new BinaryWriter()
            .tag(0)
            .rest(new UserCommand.Move(new Position("u", 1, 2, NOW), STAMP, null).encode())
            .toArray());
    return samples;
  }

  /** Jazzer calls this. */
  public static void fuzzerTestOneInput(byte[] input) {
    check(input);
  }

  /** Returns how many items were accepted. */
  static int check(byte[] input) {
    if (input.length == 0) {
      return 0;
    }
    RecordProperties properties = new RecordProperties(input[0] & 0xFF);
    properties.decodeInEveryWay(Arrays.copyOfRange(input, 1, input.length));
    return properties.accepted;
  }

  private void decodeInEveryWay(byte[] bytes) {
    Ids.Key key = wire.key("key".getBytes(UTF_8), name -> null);
    Supplier<byte[]> value =
        () -> Objects.requireNonNullElse(wire.value(bytes, name -> null), new byte[0]);
    this.<String>each(sink -> sink.accept(Ids.of(wire.key(bytes, name -> null))), this::checkId);
    this.<PlaceRecord>each(
        sink -> format.placesByOwnIds(rules, FieldChoices.NONE).decode(key, value.get(), NOW, sink),
        this::checkPlace);
    this.<QueriesRecord>each(
        sink -> sink.accept(QueriesRecord.decode(key, value.get(), 1)), this::checkQueries);
    if (format != FeedFormat.DEBEZIUM) {
      this.<Position>each(
          sink ->
              format.positions(rules, FieldChoices.NONE).decode(key, value.get(), NOW, NOW, sink),
          this::checkPosition);
      this.<PlaceRecord>each(
          sink ->
              format
                  .usersAsPlaces(rules, FieldChoices.NONE)
                  .decode(key, value.get(), NOW, NOW, sink),
          this::checkPlace);
    }
    this.<PlaceMessage>each(
        sink -> sink.accept(PlaceMessage.decode(new byte[] {'p'}, bytes)),
        message ->
            assertThat(PlaceMessage.decode(new byte[] {'p'}, message.encode()).encode())
                .isEqualTo(message.encode()));
    this.<UserCommand>each(
        sink -> sink.accept(UserCommand.decode(new byte[] {'u'}, bytes)),
        command ->
            assertThat(UserCommand.decode(new byte[] {'u'}, command.encode()).encode())
                .isEqualTo(command.encode()));
  }

  /** The checks run apart from the decoder, as a {@link BadRecord} from them is a fault. */
  private <T> void each(Consumer<Consumer<T>> decoder, Consumer<T> check) {
    List<T> items = new ArrayList<>();
    try {
      decoder.accept(items::add);
    } catch (BadRecord e) {
      assertThat(e.reason()).isNotBlank();
    }
    items.forEach(check);
  }

  private void checkId(String id) {
    assertThat(Ids.ofKey(id.getBytes(UTF_8))).isEqualTo(id);
    assertThat(Json.parse(Json.bytes(id))).isEqualTo(id);
  }

  private void checkPosition(Position position) {
    accepted++;
    checkId(position.user());
    byte[] routed =
        new UserCommand.Move(
                position, new RecordVersion(position.time(), NOW, 0, RecordVersion.NO_OFFSET), null)
            .encode();
    assertThat(
            ((UserCommand.Move) UserCommand.decode(position.user().getBytes(UTF_8), routed))
                .position())
        .isEqualTo(position);
    List<Position> again = new ArrayList<>();
    new PositionCodec(rules)
        .decode(null, PositionCodec.encode(position, metric), NOW, NOW, again::add);
    assertThat(again).containsExactly(position);
  }

  private void checkPlace(PlaceRecord record) {
    accepted++;
    checkId(record.id());
    Place place = record.place();
    if (place == null) {
      return;
    }
    PlaceBytes codec = new PlaceBytes(metric);
    Place stored = codec.decode(codec.encode(place));
    assertThat(stored).isEqualTo(place);
    assertThat(Fingerprint.of(stored)).isEqualTo(Fingerprint.of(place));

    List<PlaceRecord> again = new ArrayList<>();
    FeedFormat.JSON
        .placesByOwnIds(rules, FieldChoices.NONE)
        .decode(null, record.encode(metric), NOW, again::add);
    assertThat(again).containsExactly(record.withAlias(null));

    Places places = new Places(metric, IndexKind.RTREE);
    places.put(stored, 0);
    Result result =
        new Result(
            "u",
            "q",
            1,
            Result.Type.SNAPSHOT,
            0,
            places.find(new Point(1, 1), 1, Search.nearest()),
            List.of(),
            List.of(),
            null);
    Place read = ResultCodec.decode(new ResultCodec(metric).encode(result)).added().get(0).place();
    assertThat(read.id()).isEqualTo(place.id());
    assertThat(read.properties()).isEqualTo(place.properties());
  }

  private void checkQueries(QueriesRecord record) {
    accepted++;
    checkId(record.user());
    UserCommand.SetQueries set = new UserCommand.SetQueries(record, STAMP);
    assertThat(UserCommand.decode(record.user().getBytes(UTF_8), set.encode())).isEqualTo(set);
    assertThat(
            QueriesRecord.decode(Ids.Key.text(record.user().getBytes(UTF_8)), record.encode(), 7))
        .isEqualTo(record);
  }
}
