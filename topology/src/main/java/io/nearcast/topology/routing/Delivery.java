package io.nearcast.topology.routing;

import java.util.function.Consumer;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.jspecify.annotations.Nullable;

/**
 * Carries a decoded input from the processor that read it to the task that applies it. Kafka
 * Streams would stop if an exception passed from one processor to another, so the task leaves its
 * exception here, and the reading processor rejects the record.
 */
public final class Delivery<V> {
  private final V input;
  private @Nullable Throwable failure;

  private Delivery(V input) {
    this.input = input;
  }

  /**
   * Forwards the input, and returns what the task threw, if anything. The forwarded record has the
   * clock's time instead of the producer's, because the task's changelog inherits its timestamp.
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
      if (UnforeseenFailures.isFatal(e)) {
        throw e;
      }
      failure = e;
    }
  }
}
