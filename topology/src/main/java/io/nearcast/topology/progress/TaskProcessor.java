package io.nearcast.topology.progress;

import static java.util.Objects.requireNonNull;

import io.nearcast.topology.input.Delivery;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.kafka.streams.processor.Cancellable;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.jspecify.annotations.Nullable;

/** Creates a new {@link Task} each time Streams opens the processor, and feeds and ticks it. */
public final class TaskProcessor<V> implements Processor<byte[], Delivery<V>, Object, Object> {
  private static final Duration TICK = Duration.ofMillis(20);

  /** The state of this many inputs fits in a processor's second-level cache, with room to spare. */
  private static final int PREFETCHED = 64;

  private final Progress progress;
  private final Progress.TaskKind kind;
  private final Function<ProcessorContext<Object, Object>, Task<V>> opener;
  private @Nullable Task<V> task;
  private @Nullable Cancellable ticks;
  private int partition;

  /** Throws if the process was suspended for so long that another may now own the task. */
  private Runnable checkPauses = () -> {};

  public TaskProcessor(
      Progress progress,
      Progress.TaskKind kind,
      Function<ProcessorContext<Object, Object>, Task<V>> opener) {
    this.progress = progress;
    this.kind = kind;
    this.opener = opener;
  }

  @Override
  public void init(ProcessorContext<Object, Object> context) {
    checkPauses = progress.pauses.checkFor(context.appConfigs());
    Task<V> opened = opener.apply(context);
    task = opened;
    CommitPace commits = new CommitPace(context.appConfigs());
    partition = context.taskId().partition();
    progress.opened(kind, partition);
    ticks =
        context.schedule(
            // All tasks tick together, since Streams works in smaller batches after each tick.
            Instant.EPOCH,
            TICK,
            PunctuationType.WALL_CLOCK_TIME,
            now -> {
              progress.throwIfFailed();
              checkPauses.run();
              opened.tick(now);
              if (progress.isFirstOfItsThread(kind, partition)
                  && commits.isDue(
                      now,
                      progress.readableBacklogMillis(),
                      progress.allowance.millis(progress.nanoTime()))) {
                context.commit();
              }
            });
  }

  @Override
  public void process(Record<byte[], Delivery<V>> record) {
    Task<V> open = requireNonNull(task);
    Consumer<V> take = open::take;
    List<V> inputs = record.value().inputs();
    for (int i = 0; i < inputs.size(); i++) {
      if (i % PREFETCHED == 0 && i + 1 < inputs.size()) {
        open.prefetch(inputs.subList(i, Math.min(inputs.size(), i + PREFETCHED)));
      }
      checkPauses.run();
      record.value().handTo(take, i);
    }
  }

  @Override
  public void close() {
    if (task != null) {
      // Streams keeps a schedule when it reopens a task, and the closed task must not tick.
      requireNonNull(ticks).cancel();
      progress.closed(kind, partition);
      task.close();
      task = null;
    }
  }
}
