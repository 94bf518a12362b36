package io.nearcast.engine.paged;

import static java.util.Objects.requireNonNull;

import io.nearcast.engine.quota.Costs;
import io.nearcast.index.Point;
import io.nearcast.index.Search;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Fetches pages for one engine's searches, with one request per page. Not thread-safe. */
public final class PageRequests {
  /** Kafka does not normally lose requests, so a retry is a last resort. */
  static final long RETRY_MILLIS = 30_000;

  /** The cost of reading and sending a page at its site, and of decoding it here. */
  private static final int STEPS_PER_FETCH = 20_000;

  private static final int MAX_UNREAD_PAGES = 16;

  final Directory directory;
  final PlaceLookups lookups;
  private final Listener listener;
  private final Map<String, Request> requests = new LinkedHashMap<>();
  private final List<Page> early = new ArrayList<>(); // Newer than their directory entries.

  private long now;

  /** Sends the page requests, and records metrics. */
  public interface Listener {
    /** Requests a page. Pass the reply to {@link #arrived}, but not during this call. */
    void fetch(String page);

    /** Requests one place. The reply is a page with the id {@link PlaceLookups#replyId}. */
    void lookUp(String id, long request);

    /** Reports a finished search: its rounds (batches of requests) and the pages it asked for. */
    void searched(int rounds, int pages, boolean filtered);
  }

  private record Request(long sentAt, Set<ActiveSearch> searchers) {}

  final class ActiveSearch {
    private final PagedSearch search;
    private final Runnable wake;
    private final boolean filtered;
    private final Set<String> awaited = new HashSet<>();

    /** The pages that have arrived, which the search reads in its next turn. */
    private final Deque<Page> unread = new ArrayDeque<>();

    private final Costs costs;
    private int pages;

    private ActiveSearch(PagedSearch search, boolean filtered, Costs costs, Runnable wake) {
      this.search = search;
      this.costs = costs;
      this.filtered = filtered;
      this.wake = wake;
    }

    /** Continues the search. Returns null while it waits for pages or for another turn. */
    PagedSearch.@Nullable Found poll() {
      while (!unread.isEmpty()) {
        search.take(unread.remove());
        if (costs.isTurnOver()) {
          wake.run();
          return null;
        }
      }
      if (!awaited.isEmpty()) {
        return null;
      }
      Optional<List<String>> wanted =
          search.nextRound(PagedSearch.MAX_ROUND_PAGES, costs::isTurnOver);
      if (wanted.isEmpty()) {
        wake.run();
        return null;
      }
      for (String page : wanted.get()) {
        costs.otherSteps += requests.containsKey(page) ? 0 : STEPS_PER_FETCH;
        awaited.add(page);
        pages++;
        requests
            .computeIfAbsent(page, absent -> send(page, new LinkedHashSet<>()))
            .searchers()
            .add(this);
      }
      if (!awaited.isEmpty()) {
        return null;
      }
      listener.searched(search.rounds(), pages, filtered);
      return search.found();
    }

    void cancel() {
      awaited.forEach(page -> requireNonNull(requests.get(page)).searchers().remove(this));
    }
  }

  public PageRequests(Directory directory, Listener listener, long now) {
    this.directory = directory;
    this.listener = listener;
    lookups = new PlaceLookups(listener, now);
    this.now = now;
  }

  /** Starts a search. {@code wake} runs on the engine's thread when it is worth polling again. */
  ActiveSearch startSearch(
      Point from, Search search, PagedSearch.Needs needs, Costs costs, Runnable wake) {
    return new ActiveSearch(
        new PagedSearch(directory, from, search, needs, costs.work),
        !search.matchesAll(),
        costs,
        wake);
  }

  private Request send(String page, Set<ActiveSearch> searchers) {
    listener.fetch(page);
    return new Request(now, searchers);
  }

  /** Delivers a page, which may also be a reply to the engine that had these users before. */
  public void arrived(Page page) {
    lookups.arrived(page);
    if (!deliver(page)) {
      early.add(page);
    }
  }

  private boolean deliver(Page page) {
    if (!directory.admit(page)) {
      return false;
    }
    Request request = requests.remove(page.id());
    for (ActiveSearch searcher : request == null ? Set.<ActiveSearch>of() : request.searchers()) {
      searcher.unread.add(page);
      searcher.awaited.remove(page.id());
      if (searcher.awaited.isEmpty() || searcher.unread.size() >= MAX_UNREAD_PAGES) {
        searcher.wake.run();
      }
    }
    return true;
  }

  /** Delivers the pages that arrived before their directory entries, and retries old requests. */
  public void tick(long now) {
    this.now = now;
    lookups.tick(now);
    early.removeIf(this::deliver);
    for (String page :
        requests.entrySet().stream()
            .takeWhile(entry -> now - entry.getValue().sentAt() > RETRY_MILLIS)
            .map(Map.Entry::getKey)
            .toList()) {
      requests.put(page, send(page, requireNonNull(requests.remove(page)).searchers()));
    }
  }
}
