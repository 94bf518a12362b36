package io.nearcast.topology;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import org.apache.kafka.streams.processor.Cancellable;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.jspecify.annotations.Nullable;

/** Gives each task a {@link UserTask}, anew each time that Streams opens it. */
final class UserProcessor implements Processor<byte[], Command, Object, Object> {
  private static final Duration TICK = Duration.ofMillis(20);

  private final Shared shared;
  private @Nullable UserTask task;
  private @Nullable Cancellable ticks;

  UserProcessor(Shared shared) {
    this.shared = shared;
  }

  @Override
  public void init(ProcessorContext<Object, Object> context) {
    task = new UserTask(shared, context);
    shared.openTasks.incrementAndGet();
    ticks = context.schedule(TICK, PunctuationType.WALL_CLOCK_TIME, task::tick);
  }

  @Override
  public void process(Record<byte[], Command> record) {
    requireNonNull(task).take(record.value(), record.timestamp());
  }

  @Override
  public void close() {
    if (task != null) {
      // Streams keeps a schedule when it reopens a task, and the old engine must not speak again.
      requireNonNull(ticks).cancel();
      shared.openTasks.decrementAndGet();
      task.close();
      task = null;
    }
  }
}
