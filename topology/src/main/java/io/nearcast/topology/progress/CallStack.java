package io.nearcast.topology.progress;

/** Tells who has called into Nearcast, where Kafka Streams offers no other way to know. */
public final class CallStack {
  private CallStack() {}

  /** Whether the current thread is inside a class whose full name starts with the prefix. */
  public static boolean includes(String prefix) {
    return StackWalker.getInstance()
        .walk(frames -> frames.anyMatch(frame -> frame.getClassName().startsWith(prefix)));
  }
}
