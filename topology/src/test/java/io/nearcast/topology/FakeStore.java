package io.nearcast.topology;

import io.nearcast.topology.routing.Nodes;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.List;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.streams.processor.StateRestoreCallback;
import org.apache.kafka.streams.processor.StateStoreContext;
import org.apache.kafka.streams.processor.api.MockProcessorContext;
import org.apache.kafka.streams.processor.internals.InternalProcessorContext;
import org.apache.kafka.streams.processor.internals.RecordBatchingStateRestoreCallback;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.StoreBuilder;

/** A store as a task sees it, without Streams: the test restores it, and hears its writes. */
public final class FakeStore {
  public final KeyValueStore<byte[], byte[]> store;
  private final KeyValueStore<byte[], byte[]> inner;
  private final boolean cached;
  private final List<byte[][]> written = new ArrayList<>();
  private StateRestoreCallback restorer;

  @SuppressWarnings("unchecked")
  public FakeStore(StoreBuilder<?> builder) {
    cached = List.of(Nodes.USER_COMMITS, Nodes.PLACE_COMMITS).contains(builder.name());
    inner =
        (KeyValueStore<byte[], byte[]>) builder.withLoggingDisabled().withCachingDisabled().build();
    StateStoreContext context = new MockProcessorContext<>().getStateStoreContext();
    inner.init(
        proxy(
            InternalProcessorContext.class,
            (proxy, method, args) -> {
              if (method.getName().equals("register")) {
                restorer = (StateRestoreCallback) args[1];
              }
              return method.invoke(context, args);
            }),
        inner);
    store =
        proxy(
            KeyValueStore.class,
            (proxy, method, args) -> {
              if (method.getName().equals("put")) {
                written.add(new byte[][] {(byte[]) args[0], (byte[]) args[1]});
              }
              return cached && method.getName().equals("put") ? null : method.invoke(inner, args);
            });
  }

  private static <T> T proxy(Class<T> kind, InvocationHandler handler) {
    return kind.cast(
        Proxy.newProxyInstance(FakeStore.class.getClassLoader(), new Class<?>[] {kind}, handler));
  }

  public void restore(byte[] key, byte[] value) {
    if (restorer instanceof RecordBatchingStateRestoreCallback batches) {
      batches.restoreBatch(List.of(new ConsumerRecord<>("", 0, 0, key, value)));
    } else {
      restorer.restore(key, value);
    }
  }

  /** Flushes a cache, or else gives the keys and values that were put since the last time. */
  public List<byte[][]> flush() {
    List<byte[][]> all = List.copyOf(written);
    written.clear();
    if (cached) {
      all.forEach(record -> inner.put(record[0], record[1]));
    }
    return cached ? List.of() : all;
  }
}
