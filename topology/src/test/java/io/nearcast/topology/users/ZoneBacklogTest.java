package io.nearcast.topology.users;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nearcast.engine.Position;
import io.nearcast.formats.Times;
import io.nearcast.topology.routing.RecordVersion;
import io.nearcast.topology.routing.UserCommand;
import io.nearcast.topology.store.HashStore;
import io.nearcast.topology.store.KeyValueTable;
import io.nearcast.topology.store.MappedIterator;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.junit.jupiter.api.Test;

class ZoneBacklogTest {
  private final HashStore rows =
      new HashStore("rows", HashStore.NO_SORTED_KEYS, new HashStore.Listener() {});
  private final List<UserCommand> handled = new ArrayList<>();
  private boolean ready;

  private ZoneBacklog open() {
    KeyValueTable table =
        new KeyValueTable() {
          @Override
          public byte[] get(byte[] key) {
            return rows.get(Bytes.wrap(key));
          }

          @Override
          public void put(byte[] key, byte[] value) {
            rows.put(Bytes.wrap(key), value);
          }

          @Override
          public KeyValueIterator<byte[], byte[]> range(byte[] from, byte[] to) {
            return new MappedIterator<>(
                rows.range(Bytes.wrap(from), Bytes.wrap(to)),
                row -> KeyValue.pair(row.key.get(), row.value));
          }
        };
    ZoneBacklog.Host host =
        new ZoneBacklog.Host() {
          @Override
          public boolean isReady(String user) {
            return ready;
          }

          @Override
          public void resume(UserCommand command) {
            handled.add(command);
          }
        };
    return new ZoneBacklog(table, host, () -> false);
  }

  private static UserCommand move(String user, long time) {
    return new UserCommand.Move(
        new Position(user, 1, 2, time), new RecordVersion(time, time, 0), null);
  }

  @Test
  void recordsWaitInOrderThroughARestartAndShowTheirAge() {
    List<UserCommand> moves = LongStream.range(0, 300).mapToObj(time -> move("zoë", time)).toList();
    ZoneBacklog before = open();
    assertThat(moves).allMatch(move -> before.holdsBack(move, 1000));
    ZoneBacklog after = open();
    assertThat(after.waitingMillis(1500)).isEqualTo(500);
    ready = true;
    assertThat(after.holdsBack(move("zoë", 300), 1500)).isFalse();
    assertThat(handled).isEqualTo(moves);
    assertThat(rows.approximateNumEntries()).isZero();
    assertThat(after.waitingMillis(2000)).isZero();
  }

  @Test
  void aFullBacklogRejectsOnlyItsOwnUserAndAnErasureEmptiesIt() {
    ZoneBacklog backlog = open();
    assertThatThrownBy(
            () ->
                LongStream.range(0, 100_000).forEach(time -> backlog.holdsBack(move("u", time), 0)))
        .hasMessageMatching(
            "the zone queries of \"u\" are \\d{5} records behind, which is more than 8000000 bytes");
    assertThat(backlog.holdsBack(move("other", 1), 0)).isTrue();
    assertThat(
            backlog.holdsBack(
                new UserCommand.Leave(
                    "u", new RecordVersion(Times.NONE, 9, 0, RecordVersion.ERASURE)),
                0))
        .isFalse();
    ready = true;
    backlog.tick();
    assertThat(handled).containsExactly(move("other", 1));
  }
}
