package io.nearcast.topology.store;

import java.util.Iterator;
import java.util.function.Function;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.jspecify.annotations.Nullable;

/** Adapts an iterator to a {@link KeyValueIterator} by mapping each element to a pair. */
public final class MappedIterator<T, K> implements KeyValueIterator<K, byte[]> {
  private final Iterator<T> source;
  private final Function<T, KeyValue<K, byte[]>> mapper;
  private @Nullable KeyValue<K, byte[]> peeked;

  public MappedIterator(Iterator<T> source, Function<T, KeyValue<K, byte[]>> mapper) {
    this.source = source;
    this.mapper = mapper;
  }

  @Override
  public boolean hasNext() {
    return peeked != null || source.hasNext();
  }

  @Override
  public KeyValue<K, byte[]> next() {
    KeyValue<K, byte[]> next = peeked != null ? peeked : mapper.apply(source.next());
    peeked = null;
    return next;
  }

  @Override
  public K peekNextKey() {
    peeked = next();
    return peeked.key;
  }

  @Override
  public void close() {}
}
