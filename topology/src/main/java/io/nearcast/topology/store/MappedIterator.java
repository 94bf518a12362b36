package io.nearcast.topology.store;

import java.util.Iterator;
import java.util.function.Function;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.jspecify.annotations.Nullable;

/** What an iterator gives, turned into keys and values. */
public final class MappedIterator<T, K> implements KeyValueIterator<K, byte[]> {
  private final Iterator<T> rest;
  private final Function<T, KeyValue<K, byte[]>> reader;
  private @Nullable KeyValue<K, byte[]> peeked;

  public MappedIterator(Iterator<T> rest, Function<T, KeyValue<K, byte[]>> reader) {
    this.rest = rest;
    this.reader = reader;
  }

  @Override
  public boolean hasNext() {
    return peeked != null || rest.hasNext();
  }

  @Override
  public KeyValue<K, byte[]> next() {
    KeyValue<K, byte[]> next = peeked != null ? peeked : reader.apply(rest.next());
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
