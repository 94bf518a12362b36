package io.nearcast.topology.sharded;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.engine.Places;
import io.nearcast.engine.local.OneOffSearch;
import io.nearcast.engine.paged.Directory;
import io.nearcast.engine.paged.Page;
import io.nearcast.engine.paged.PagedSearch;
import io.nearcast.index.Box;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.index.PlaceIndex;
import io.nearcast.index.Point;
import io.nearcast.index.Search;
import io.nearcast.index.search.MapOverview;
import io.nearcast.index.search.SearchCounters;
import io.nearcast.topology.TopicNames;
import io.nearcast.topology.config.PlaceDistribution;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.places.PlaceProvider;
import io.nearcast.topology.places.TaskPlaces;
import io.nearcast.topology.progress.Progress;
import io.nearcast.topology.routing.Nodes;
import io.nearcast.topology.routing.Partitioning;
import io.nearcast.topology.routing.PlaceMessage;
import io.nearcast.topology.routing.SourcesAndSinks;
import io.nearcast.topology.routing.ViewRecord;
import io.nearcast.topology.store.BinaryReader;
import io.nearcast.topology.store.KeyValueTable;
import io.nearcast.topology.store.PlaceBytes;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.processor.StreamPartitioner;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.StoreBuilder;
import org.apache.kafka.streams.state.Stores;
import org.jspecify.annotations.Nullable;

/**
 * The mode in which places are spread over sites, and every instance holds only the directory.
 *
 * <pre>
 * place tasks (sites) ---+-- directory -- global store -- what every instance holds
 *                        +-- sites           (places, to the site of their location)
 *                        +-- routed, views   (pages, to whoever asked)
 * user tasks -- sites                        (requests for pages)
 * </pre>
 */
public final class ShardedPlaces implements PlaceProvider {
  /** The key of pages on the views topic. */
  public static final String VIEW_KEY = "pages";

  /** The estimated heap of a decoded page is a part for each place and a part for each byte. */
  private static final int HEAP_PER_PLACE = 130;

  private static final int HEAP_PER_BYTE = 3;

  private static final int MAX_SCANNED_PAGES = 4096;
  private static final int PAGES_PER_FETCH = 128;

  final Directory directory;

  private final TopologyConfig settings;
  private final Partitioning partitioning;
  private final Progress progress;
  private final PlaceBytes codec;

  /** Fetches pages for a caller outside the topology, and waits for all of them. */
  public interface Fetcher {
    List<Page> fetch(List<String> ids);
  }

  public ShardedPlaces(
      TopologyConfig settings, long pageCacheBytes, Partitioning partitioning, Progress progress) {
    this.partitioning = partitioning;
    this.progress = progress;
    this.settings = settings;
    directory = new Directory(settings.rules().metric(), settings.partitions(), pageCacheBytes);
    codec = new PlaceBytes(settings.rules().metric());
  }

  @Override
  public Places places() {
    return directory.entries();
  }

  @Override
  public long count() {
    return directory.placeCount();
  }

  @Override
  public TaskPlaces open(ProcessorContext<Object, Object> context) {
    return new PagedTaskPlaces(this, settings, context);
  }

  @Override
  public void read(String page, byte @Nullable [] value, long timestamp, long now) {
    if (value == null) {
      directory.update(page, /* bounds= */ null, /* count= */ 0, Page.GONE, timestamp);
    } else {
      BinaryReader in = BinaryReader.value(value);
      Box bounds = in.box();
      long count = in.int64();
      long version = in.int64();
      directory.update(page, count == 0 ? null : bounds, count, version, /* time= */ in.int64());
    }
  }

  @Override
  public List<StoreBuilder<?>> stores() {
    return List.of(
        Stores.keyValueStoreBuilder(
            Stores.persistentKeyValueStore(PlaceDistribution.Sharded.STORE),
            Serdes.ByteArray(),
            Serdes.ByteArray()));
  }

  @Override
  public Storage openStorage(ProcessorContext<Object, Object> context) {
    KeyValueStore<byte[], byte[]> store = context.getStateStore(PlaceDistribution.Sharded.STORE);
    return new Storage(
        KeyValueTable.of(store),
        new ShardedSink(context, store, settings.rules().metric(), partitioning, progress));
  }

  @Override
  public void addSinks(Topology topology) {
    TopicNames topics = settings.topics();
    StreamPartitioner<byte[], byte[]> named = Partitioning.byNumberInKey();
    SourcesAndSinks.addSink(
        topology, Nodes.PLACES_TO_GLOBAL, topics.directory(), Partitioning.first(), Nodes.PLACES);
    SourcesAndSinks.addSink(topology, Nodes.TO_SITES, topics.sites(), named, Nodes.PLACES);
    SourcesAndSinks.addSink(topology, Nodes.TO_USERS, topics.routed(), named, Nodes.PLACES);
    SourcesAndSinks.addSink(
        topology, Nodes.TO_VIEWS, topics.views(), Partitioning.first(), Nodes.PLACES);
    SourcesAndSinks.addSink(topology, Nodes.REQUESTS, topics.sites(), named, Nodes.USERS);
  }

  /** Builds a request for one place. The reply is a page of its own on the views topic. */
  public ProducerRecord<byte[], byte[]> requestPlace(String id, long request) {
    byte[] key = id.getBytes(UTF_8);
    return new ProducerRecord<>(
        settings.topics().reports(),
        partitioning.of(key),
        key,
        new PlaceMessage.Lookup(id, request, PlaceMessage.Lookup.VIEWS_TOPIC).encode());
  }

  /** Builds a request for a page. The reply is a {@link ViewRecord} on the views topic. */
  public ProducerRecord<byte[], byte[]> request(String page, long request) {
    return new ProducerRecord<>(
        settings.topics().sites(),
        Site.siteOf(page),
        null,
        ShardedSink.pageRequest(page, PlaceMessage.Lookup.VIEWS_TOPIC, request));
  }

  public Page decode(byte[] bytes) {
    BinaryReader in = BinaryReader.value(bytes);
    String id = in.sizedText();
    long version = in.int64();
    List<Place> places = new ArrayList<>();
    while (in.hasMore()) {
      places.add(codec.decode(in.sizedBytes()));
    }
    return new Page(
        id,
        version,
        PlaceIndex.of(settings.rules().metric(), settings.index(), places),
        HEAP_PER_PLACE * (1 + places.size()) + HEAP_PER_BYTE * bytes.length);
  }

  /** Starts a search whose pages the caller fetches, round by round. */
  public PagedSearch search(Point from, int k, Search search) {
    return new PagedSearch(
        directory, from, search, PagedSearch.Needs.first(k), new SearchCounters());
  }

  public List<Neighbour> find(Point from, int k, Search search, Fetcher fetcher) {
    PagedSearch paged = search(from, k, search);
    for (List<String> wanted = paged.nextRound(); !wanted.isEmpty(); wanted = paged.nextRound()) {
      fetch(wanted, fetcher).forEach(paged::take);
    }
    return paged.answer();
  }

  /** Fetches pages, and waits briefly for the directory if a page is newer than its entry. */
  private List<Page> fetch(List<String> ids, Fetcher fetcher) {
    List<Page> pages = ids.isEmpty() ? List.of() : fetcher.fetch(ids);
    long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(2);
    for (Page page : pages) {
      while (!directory.admit(page) && System.nanoTime() < deadline) {
        LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(5));
      }
    }
    return pages;
  }

  /**
   * Passes on the places of all pages that meet a box, or with no box of all pages. A place that
   * moves meanwhile may come twice.
   *
   * @throws IllegalArgumentException if that takes too many pages
   */
  public void scan(List<Box> boxes, Fetcher fetcher, Consumer<Place> sink) {
    Set<String> read = new HashSet<>();
    for (List<Place> unread = unreadEntries(boxes, read);
        !unread.isEmpty();
        unread = unreadEntries(boxes, read)) {
      if (read.size() + unread.size() > MAX_SCANNED_PAGES) {
        throw new IllegalArgumentException(
            "with --sharded, a list reads at most "
                + MAX_SCANNED_PAGES
                + " pages of places, but this takes "
                + (read.size() + unread.size())
                + "; give a smaller bbox");
      }
      for (int from = 0; from < unread.size(); from += PAGES_PER_FETCH) {
        List<Page> pages = new ArrayList<>();
        List<String> missing = new ArrayList<>();
        for (Place entry : unread.subList(from, Math.min(unread.size(), from + PAGES_PER_FETCH))) {
          read.add(entry.id());
          Optional.ofNullable(directory.cached(entry))
              .ifPresentOrElse(pages::add, () -> missing.add(entry.id()));
        }
        pages.addAll(fetch(missing, fetcher));
        pages.forEach(page -> page.places().all().forEach(sink));
      }
    }
  }

  /** After a first pass, these are the pages that were split off meanwhile. */
  private List<Place> unreadEntries(List<Box> boxes, Set<String> read) {
    return OneOffSearch.copy(directory.entries()).stream()
        .filter(
            entry ->
                !read.contains(entry.id())
                    && (boxes.isEmpty() || boxes.stream().anyMatch(box -> box.meets(entry))))
        .toList();
  }

  /** Samples the places in a map's view, from the pages nearest to its centre, up to a limit. */
  public MapOverview.Sample sample(Box view, int limit, Fetcher fetcher) {
    double x = (view.minX() + view.maxX()) / 2;
    double y = (view.minY() + view.maxY()) / 2;
    List<Page> pages = new ArrayList<>();
    List<String> missing = new ArrayList<>();
    long taken = 0;
    long omitted = 0;
    for (Place entry :
        directory.entriesIn(view).stream()
            .sorted(Comparator.comparingDouble(page -> Math.hypot(page.x() - x, page.y() - y)))
            .toList()) {
      if (taken + Directory.count(entry) > limit) {
        omitted += Directory.count(entry);
      } else {
        taken += Directory.count(entry);
        Optional.ofNullable(directory.cached(entry))
            .ifPresentOrElse(pages::add, () -> missing.add(entry.id()));
      }
    }
    pages.addAll(fetch(missing, fetcher));
    List<Place> places = new ArrayList<>();
    pages.forEach(page -> page.places().forEachIn(view, places::add));
    return new MapOverview.Sample(places, places.size() + omitted);
  }
}
