package io.nearcast.topology.routing;

import java.util.function.Consumer;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.jspecify.annotations.Nullable;

/**
 * What a reader hands to its task. Kafka Streams would stop at an exception that passed from one
 * processor to another, so the task leaves it here, and the reader rejects the record.
 */
public final class Delivery<V> {
  private final V input;
  private @Nullable Throwable failure;

  private Delivery(V input) {
    this.input = input;
  }

  /**
   * Returns what the task threw, if anything. The task's changelog gets the timestamp of the record
   * that is forwarded here, so that has our clock's time and none that a producer chose.
   */
  public static <V> @Nullable Throwable forward(
      ProcessorContext<Object, Object> context, String task, V input) {
    Delivery<V> delivery = new Delivery<>(input);
    context.forward(new Record<>(null, delivery, context.currentSystemTimeMs()), task);
    return delivery.failure;
  }

  public void handTo(Consumer<V> task) {
    try {
      task.accept(input);
    } catch (RuntimeException | StackOverflowError e) {
      if (UnforeseenFailures.concernsAllRecords(e)) {
        throw e;
      }
      failure = e;
    }
  }
}
