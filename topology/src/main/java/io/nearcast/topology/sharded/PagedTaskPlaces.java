package io.nearcast.topology.sharded;

import io.nearcast.engine.paged.PageRequests;
import io.nearcast.engine.paged.PagedSource;
import io.nearcast.engine.source.NeighbourSource;
import io.nearcast.topology.config.Observer;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.places.TaskPlaces;
import io.nearcast.topology.routing.Nodes;
import io.nearcast.topology.routing.PlaceMessage;
import org.apache.kafka.streams.processor.api.ProcessorContext;

/** A user task's access to sharded places: it requests pages from the sites for its searches. */
final class PagedTaskPlaces implements TaskPlaces, PageRequests.Listener {
  private final ShardedPlaces sharded;
  private final Observer observer;
  private final ProcessorContext<Object, Object> context;
  private final PageRequests requests;
  private final NeighbourSource source;

  PagedTaskPlaces(
      ShardedPlaces sharded, TopologyConfig settings, ProcessorContext<Object, Object> context) {
    this.sharded = sharded;
    this.context = context;
    observer = settings.observer();
    requests = new PageRequests(sharded.directory, this, context.currentSystemTimeMs());
    source = new PagedSource(requests, settings.engine());
  }

  @Override
  public NeighbourSource source() {
    return source;
  }

  @Override
  public boolean answersLater() {
    return true;
  }

  @Override
  public void take(byte[] page) {
    requests.arrived(sharded.decode(page));
  }

  @Override
  public void tick(long now) {
    requests.tick(now);
  }

  /**
   * A crash loses nothing here, because a request is committed together with the position that
   * caused it, and a restored task asks again anyway.
   */
  @Override
  public void fetch(String page) {
    Nodes.send(
        context,
        Nodes.REQUESTS,
        Integer.toString(Site.siteOf(page)),
        ShardedSink.pageRequest(page, context.taskId().partition(), /* request= */ 0));
  }

  @Override
  public void lookUp(String id, long request) {
    Nodes.send(
        context,
        Nodes.USERS_TO_PLACES,
        id,
        new PlaceMessage.Lookup(id, request, context.taskId().partition()).encode());
  }

  @Override
  public void searched(int rounds, int pages, boolean filtered) {
    observer.pagedSearch(rounds, pages, filtered);
  }
}
