package io.nearcast.topology.places;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.engine.Places;
import io.nearcast.engine.live.TombstoneRetention;
import io.nearcast.formats.Times;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.routing.PlaceMessage;
import io.nearcast.topology.routing.RecordVersion;
import io.nearcast.topology.store.HashStore;
import io.nearcast.topology.store.KeyValueTable;
import java.time.Duration;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.apache.kafka.streams.processor.api.MockProcessorContext;
import org.apache.kafka.streams.state.KeyValueStore;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class PlaceTableTest {
  private static final long TTL = 60_000;
  private static final long DAY = 86_400_000;

  private final KeyValueStore<byte[], byte[]> store =
      HashStore.builder("s", PlaceEntry.INDEX_KINDS, new HashStore.Listener() {})
          .withLoggingDisabled()
          .build();
  private final Set<String> kept = new TreeSet<>();
  private final PlaceSink sink =
      new PlaceSink() {
        @Override
        public byte[] put(
            String id, RecordVersion stamp, PlaceMessage.Content content, byte[] address) {
          kept.add(id);
          return new byte[0];
        }

        @Override
        public void remove(String id, byte[] address, long time) {
          kept.remove(id);
        }

        @Override
        public void announceErasure(String id) {}
      };

  @BeforeEach
  void openStore() {
    store.init(new MockProcessorContext<>().getStateStoreContext(), store);
  }

  private PlaceTable open(Duration ttl) {
    PlaceTable table =
        new PlaceTable(KeyValueTable.of(store), sink, TopologyConfig.defaults().withPlaceTtl(ttl));
    table.begin();
    return table;
  }

  private static PlaceMessage put(String id, long timestamp, int partition, long life) {
    return new PlaceMessage.Change(
        id,
        new RecordVersion(Times.NONE, timestamp, partition, 0),
        new PlaceMessage.Content(life, new byte[0]));
  }

  @Test
  void aTimeToLiveThatIsAddedLaterReachesThePlacesAlreadyThere() {
    open(Duration.ofMillis(TTL)).tick(0, 0, () -> false);
    PlaceTable forEver = open(null);
    IntStream.range(0, 5000).forEach(i -> forEver.take(put("p" + i, i, 0, Places.DEFAULT_TTL), i));
    open(Duration.ofMillis(TTL)).tick(TTL + 4997, 0, () -> false);
    assertThat(kept).containsExactly("p4998", "p4999");
  }

  @Test
  void aLaterRecordMayShortenALife() {
    PlaceTable table = open(null);
    table.take(put("a", 0, 0, DAY), 0);
    table.take(put("a", 1, 0, 10), 1);
    table.tick(10, 10, () -> false);
    assertThat(kept).containsExactly("a");
    table.tick(11, 11, () -> false);
    assertThat(kept).isEmpty();
  }

  @Test
  void aDeletionIsRememberedUntilADayOfInputHasBeenRead() {
    PlaceTable table = open(null);
    table.take(new PlaceMessage.Change("a", new RecordVersion(Times.NONE, 5, 1, 0), null), 5);
    table.tick(9 * DAY, 5, () -> false);
    assertThat(table.take(put("a", 4, 0, Places.DEFAULT_TTL), 9 * DAY)).isFalse();
    table.tick(9 * DAY, DAY + 5, () -> false);
    assertThat(store.approximateNumEntries()).isZero();
  }

  @Test
  void aPauseLeavesTheRestOfTheExpiriesForLater() {
    PlaceTable table = open(null);
    IntStream.range(0, 5000).forEach(i -> table.take(put("p" + i, 0, 0, 10), 0));
    table.tick(10, 10, () -> true);
    assertThat(kept).hasSizeBetween(4000, 4999);
    table.tick(10, 10, () -> false);
    assertThat(kept).isEmpty();
  }

  @Test
  void aFloodOfDeletionsIsNotRememberedBeyondTheCap() {
    PlaceTable table = open(null);
    int count = TombstoneRetention.SOFT_LIMIT + 5000;
    IntStream.range(0, count)
        .forEach(
            i ->
                table.take(
                    new PlaceMessage.Change("p" + i, new RecordVersion(Times.NONE, i, 1, 0), null),
                    i));
    table.tick(count, 0, () -> false);
    assertThat(table.take(put("p1000", 4, 0, Places.DEFAULT_TTL), count))
        .as("its input is not read yet")
        .isFalse();
    open(null).tick(count, count, () -> false);
    assertThat(store.approximateNumEntries())
        .isBetween(2L * TombstoneRetention.SOFT_LIMIT - 1000, 2L * TombstoneRetention.SOFT_LIMIT);
    assertThat(open(null).take(put("p" + (count - 1), 4, 0, Places.DEFAULT_TTL), count)).isFalse();
  }

  @Test
  void aStoredTimestampThatIsFarAheadBlocksNoId() {
    PlaceTable table = open(null);
    table.take(new PlaceMessage.Change("a", new RecordVersion(Times.NONE, DAY, 1, 0), null), 5);
    assertThat(table.take(put("a", 6, 0, Places.DEFAULT_TTL), 6)).isTrue();
  }

  @Test
  void aRecordThatComesASecondTimeLosesToThoseAfterIt() {
    PlaceTable table = open(null);
    table.take(new PlaceMessage.Change("a", new RecordVersion(Times.NONE, 5, 0, 9), null), 5);
    assertThat(table.take(put("a", 4, 0, Places.DEFAULT_TTL), 6)).isFalse();
    assertThat(table.take(put("a", 7, 0, Places.DEFAULT_TTL), 7))
        .as("of a topic that was made anew")
        .isTrue();
  }
}
