package io.nearcast.topology.journal;

import io.nearcast.topology.store.HashStore;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.internals.InternalProcessorContext;
import org.apache.kafka.streams.processor.internals.ProcessorNode;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.StoreBuilder;
import org.jspecify.annotations.Nullable;

/**
 * Runs an action inside the transaction, just before each commit for which the hook was armed.
 *
 * <p>Kafka Streams has no such callback, but it flushes a task's store caches before it flushes the
 * producer. So the hook is a store behind a cache, and arming puts a record into that cache. With a
 * cache size of 0 the action runs at once instead. Kafka does not document this order of flushes,
 * so {@code CommitHookIT} checks it.
 */
public final class CommitHook extends HashStore {
  private static final byte[] MARKER = {0};

  private Runnable action = () -> {};

  private CommitHook(String name) {
    super(name, NO_SORTED_KEYS, new Listener() {});
  }

  public static StoreBuilder<KeyValueStore<byte[], byte[]>> builder(String name) {
    return builder(name, () -> new CommitHook(name)).withCachingEnabled().withLoggingDisabled();
  }

  /**
   * Sets the action of a store from {@link #builder}, while a processor is being initialised. The
   * action may forward records as that processor. Running the result arms the hook.
   */
  public static Runnable attach(ProcessorContext<?, ?> context, String name, Runnable action) {
    KeyValueStore<byte[], byte[]> store = context.getStateStore(name);
    unwrap(store, CommitHook.class).action =
        context instanceof InternalProcessorContext<?, ?> internal
            ? asCurrentProcessor(internal, action)
            : action;
    return () -> store.put(MARKER, MARKER);
  }

  /**
   * No processor is current during a commit. The caches of the Streams DSL forward in this way too.
   */
  private static Runnable asCurrentProcessor(
      InternalProcessorContext<?, ?> context, Runnable action) {
    ProcessorNode<?, ?, ?, ?> owner = context.currentNode();
    return () -> {
      ProcessorNode<?, ?, ?, ?> before = context.currentNode();
      context.setCurrentNode(owner);
      try {
        action.run();
      } finally {
        context.setCurrentNode(before);
      }
    };
  }

  @Override
  public synchronized void put(Bytes key, byte @Nullable [] value) {
    action.run();
  }
}
