package io.nearcast.topology.places;

import static java.util.Objects.requireNonNull;

import io.nearcast.topology.config.Observer;
import io.nearcast.topology.routing.Delivery;
import io.nearcast.topology.routing.Nodes;
import io.nearcast.topology.routing.Reject;
import io.nearcast.topology.routing.UnforeseenFailures;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.processor.api.RecordMetadata;
import org.jspecify.annotations.Nullable;

/** Forwards each record to its {@link PlaceTask}, and rejects the record if the task throws. */
public final class PlaceReader implements Processor<byte[], byte[], Object, Object> {
  private final Observer observer;
  private final UnforeseenFailures failures = new UnforeseenFailures();
  private @Nullable ProcessorContext<Object, Object> context;

  public PlaceReader(Observer observer) {
    this.observer = observer;
  }

  @Override
  public void init(ProcessorContext<Object, Object> context) {
    this.context = context;
  }

  @Override
  public void process(Record<byte[], byte[]> record) {
    ProcessorContext<Object, Object> out = requireNonNull(context);
    Throwable failure = Delivery.forward(out, Nodes.PLACES, record);
    if (failure != null) {
      RecordMetadata from = out.recordMetadata().orElseThrow();
      Reject.of(record, from, failures.asBadRecord(failure, from))
          .send(out, Nodes.PLACE_REJECTS, observer);
    }
  }
}
