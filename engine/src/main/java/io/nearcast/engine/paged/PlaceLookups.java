package io.nearcast.engine.paged;

import static java.util.Objects.requireNonNull;

import io.nearcast.engine.quota.Costs;
import io.nearcast.index.Place;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Asks for single sharded places by id, for one engine. A place that moves between two sites is
 * missing from the pages for a moment, but a lookup still finds it. Not thread-safe.
 */
public final class PlaceLookups {
  /** The cost of passing a request through the id's place task and its site. */
  private static final int STEPS_PER_LOOKUP = 5000;

  /** The first request's number is the time shifted left by this, above an earlier engine's. */
  private static final int REQUESTS_PER_MILLI_BITS = 20;

  private final PageRequests.Listener listener;
  private final Map<String, Lookup> byReply = new LinkedHashMap<>();
  private long nextRequest;
  private long now;

  private record Lookup(String id, long sentAt, CompletableFuture<Optional<Place>> found) {}

  PlaceLookups(PageRequests.Listener listener, long now) {
    this.listener = listener;
    this.now = now;
    nextRequest = now << REQUESTS_PER_MILLI_BITS;
  }

  /** The id of the page that answers a request. No page of the directory has such an id. */
  public static String replyId(long request) {
    return "#" + request;
  }

  CompletableFuture<Optional<Place>> start(String id, Costs costs) {
    costs.otherSteps += STEPS_PER_LOOKUP;
    CompletableFuture<Optional<Place>> found = new CompletableFuture<>();
    send(id, found);
    return found;
  }

  private void send(String id, CompletableFuture<Optional<Place>> found) {
    byReply.put(replyId(nextRequest), new Lookup(id, now, found));
    listener.lookUp(id, nextRequest++);
  }

  void arrived(Page page) {
    Lookup lookup = byReply.remove(page.id());
    if (lookup != null) {
      lookup.found().complete(Optional.ofNullable(page.places().get(lookup.id())));
    }
  }

  void tick(long now) {
    this.now = now;
    for (String reply :
        byReply.entrySet().stream()
            .takeWhile(entry -> now - entry.getValue().sentAt() > PageRequests.RETRY_MILLIS)
            .map(Map.Entry::getKey)
            .toList()) {
      Lookup lost = requireNonNull(byReply.remove(reply));
      send(lost.id(), lost.found());
    }
  }
}
