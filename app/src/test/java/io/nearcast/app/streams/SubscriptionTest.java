package io.nearcast.app.streams;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.app.access.Caller;
import io.nearcast.app.access.HttpError;
import io.nearcast.topology.routing.ViewRecord;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SubscriptionTest {
  private final AtomicLong spare = new AtomicLong(100_000_000);
  private final List<Integer> sizes = new ArrayList<>();
  private boolean reading = true;
  private HttpError ended;

  private final Channel channel =
      new Channel() {
        private Runnable sent;

        @Override
        public void open(Runnable onSent, Runnable broken) {
          sent = onSent;
          sent.run();
        }

        @Override
        public void send(List<ViewRecord> records) {
          records.forEach(record -> sizes.add(record.json().length));
          if (reading) {
            sent.run();
          }
        }

        @Override
        public void close(HttpError reason) {
          ended = reason;
        }
      };

  private final LiveStream stream = new LiveStream(Caller.OPERATOR, channel, spare, one -> {}, 0);
  private final Subscription subscription =
      new Subscription("u", 7, Subscription.Content.RESULTS, stream);

  private void offer(ViewRecord.Kind kind, long request, int bytes) {
    subscription.offer(new ViewRecord(kind, request, new byte[bytes]));
  }

  @Test
  void itStartsAtItsOwnAnswer() {
    offer(ViewRecord.Kind.LAPSE, 0, 0);
    offer(ViewRecord.Kind.RESULT, 0, 1);
    offer(ViewRecord.Kind.SNAPSHOT, 7, 2);
    offer(ViewRecord.Kind.VIEW, 7, 3);
    offer(ViewRecord.Kind.SNAPSHOT, 9, 4);
    offer(ViewRecord.Kind.VIEW, 0, 5);
    offer(ViewRecord.Kind.RESULT, 0, 6);
    assertThat(sizes).containsExactly(2, 3, 6);
    assertThat(spare).hasValue(100_000_000);
  }

  @Test
  void aSlowReaderIsDroppedAndItsBytesAreFreed() {
    reading = false;
    offer(ViewRecord.Kind.VIEW, 7, 0);
    IntStream.range(0, 5).forEach(i -> offer(ViewRecord.Kind.RESULT, 0, 1_000_000));
    assertThat(ended).isNull();
    offer(ViewRecord.Kind.RESULT, 0, 1);
    assertThat(ended).hasMessageContaining("too far behind");
    assertThat(spare).hasValue(100_000_000);
  }

  @Test
  void whenAllTogetherHoldTooMuchOnlyThoseBehindAreDropped() {
    spare.set(-1);
    offer(ViewRecord.Kind.VIEW, 7, 0);
    IntStream.range(0, 5).forEach(i -> offer(ViewRecord.Kind.RESULT, 0, 100_000));
    assertThat(ended).isNull();
    reading = false;
    IntStream.range(0, 2).forEach(i -> offer(ViewRecord.Kind.RESULT, 0, 100_000));
    assertThat(ended).hasMessageContaining("too far behind");
  }

  @Test
  void aLapseEndsItRatherThanLeaveAGap() {
    offer(ViewRecord.Kind.VIEW, 7, 0);
    offer(ViewRecord.Kind.LAPSE, 0, 0);
    offer(ViewRecord.Kind.RESULT, 0, 1);
    assertThat(ended).hasMessageContaining("interrupted");
    assertThat(sizes).containsExactly(0);
  }

  @Test
  void anOwnerThatNeverAnswersEndsIt() {
    stream.tick(UserViews.REPLY_TIMEOUT.toMillis() + 1);
    assertThat(ended.status).isEqualTo(504);
  }
}
