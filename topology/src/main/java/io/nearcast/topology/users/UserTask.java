package io.nearcast.topology.users;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nearcast.engine.Engine;
import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Position;
import io.nearcast.engine.Result;
import io.nearcast.engine.quota.Quota;
import io.nearcast.engine.source.SavedVisits;
import io.nearcast.engine.users.EngineStats;
import io.nearcast.engine.users.SavedUser;
import io.nearcast.engine.users.StateSink;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.QueriesRecord;
import io.nearcast.formats.ResultCodec;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.topology.answers.AnswerWriter;
import io.nearcast.topology.config.DeploymentTopics;
import io.nearcast.topology.config.Observer;
import io.nearcast.topology.config.StreamsSettings;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.input.UnforeseenFailures;
import io.nearcast.topology.places.PlaceProvider;
import io.nearcast.topology.places.TaskPlaces;
import io.nearcast.topology.progress.Progress;
import io.nearcast.topology.progress.Task;
import io.nearcast.topology.progress.TimeBudget;
import io.nearcast.topology.routing.Nodes;
import io.nearcast.topology.routing.Partitioning;
import io.nearcast.topology.routing.RecordVersion;
import io.nearcast.topology.routing.UserCommand;
import io.nearcast.topology.store.KeyValueTable;
import io.nearcast.topology.store.StoredMetric;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.state.KeyValueStore;

/**
 * The task for one partition's users. It runs an {@link Engine}, which is restored from the store
 * and writes through to the journal. A result is committed together with the state that it leads
 * to, so a delta always follows the last result sent.
 */
public final class UserTask
    implements Task<UserCommand>, StateSink, UserRestorer.Host, ZoneBacklog.Host {
  /** Fewer late positions in a row than this are ordinary disorder. */
  private static final int LATE_IN_A_ROW = 3;

  private static final int LATENCY_SAMPLE_MASK = 15;

  private final EngineSettings settings;
  private final Observer observer;
  private final Partitioning partitioning;
  private final Progress progress;
  private final ProcessorContext<Object, Object> context;
  private final int partition;
  private final TaskNetwork network;
  private final TimeBudget budget;
  private final StoredMetric storedMetric;
  private final UserStore store;
  private final UserJournal journal;
  private final UserTombstones tombstones;
  private final UserRecordFilter filter;
  private final EngineFeeder feeder;
  private final ZoneBacklog backlog;
  private final UnforeseenFailures failures = new UnforeseenFailures();
  private final UsersAsPlaces asPlaces;
  private final ResultCodec codec;
  private final ViewPublisher views;
  private final UserLists lists;
  private final Optional<AnswerWriter> answers;
  private final TaskPlaces places;
  private final Engine engine;
  private final UserRestorer restorer;

  /** The default queries (for users without their own) as stored; empty if none are configured. */
  private final byte[] defaults;

  private boolean begun;

  private int cacheShares = 1; // How many tasks share the process's cache of safe regions.
  private int moves;

  public UserTask(
      TopologyConfig config,
      PlaceProvider provider,
      Partitioning partitioning,
      Progress progress,
      ProcessorContext<Object, Object> context) {
    this.partitioning = partitioning;
    this.progress = progress;
    this.context = context;
    settings = config.engine();
    observer = config.observer();
    partition = context.taskId().partition();
    budget = new TimeBudget(progress, Progress.TaskKind.USERS);
    feeder = new EngineFeeder(progress, budget, failures, this::apply);
    Metric metric = config.rules().metric();
    KeyValueStore<byte[], byte[]> bytes = context.getStateStore(DeploymentTopics.USER_STORE);
    storedMetric = new StoredMetric(KeyValueTable.of(bytes), metric);
    store = new UserStore(bytes);
    tombstones = new UserTombstones(KeyValueTable.of(bytes), observer);
    backlog = new ZoneBacklog(KeyValueTable.of(bytes), this, feeder::mustPause);
    journal = new UserJournal(context, config.checkpointsEvery(), config.networkFingerprint());
    network = new TaskNetwork(config, progress.networks, context);
    filter = new UserRecordFilter(store, journal, tombstones, config.rules());
    asPlaces = new UsersAsPlaces(config, context);
    codec = new ResultCodec(metric);
    views = new ViewPublisher(context, store, journal, metric);
    lists = new UserLists(context, metric);
    answers =
        config
            .answers()
            .map(topic -> new AnswerWriter(context, store, provider.places(), topic.interval()));
    places = provider.open(context);
    engine =
        new Engine(
            provider.places(),
            settings,
            this::send,
            this,
            places.source(),
            feeder::mustPause,
            // With no real cluster to monitor, as in a test driver, no user is throttled.
            progress.isMonitored() ? Quota.DEFAULT : Quota.UNLIMITED);

    config
        .inputs()
        .usersAsPlaces()
        .ifPresent(source -> engine.setOwnPlacePrefix(source.idPrefix()));
    defaults =
        Objects.requireNonNullElse(
            new QueriesRecord("default", settings.defaultQueries()).encode(), new byte[0]);
    restorer =
        new UserRestorer(
            store,
            journal,
            network,
            engine,
            settings.resolvedDefaultQueries(),
            snapshotsOnRestore(),
            this);
  }

  private UserRestorer.Snapshots snapshotsOnRestore() {
    if (!StreamsSettings.isExactlyOnce(context.appConfigs())) {
      return UserRestorer.Snapshots.ALL;
    }
    boolean mayBeDue =
        places.answersLater() || store.hasUnsentResults() || !store.hasDefaults(defaults);
    return mayBeDue ? UserRestorer.Snapshots.UNLESS_ZONE_QUERY : UserRestorer.Snapshots.NONE;
  }

  /** Does the first writes, which Kafka Streams does not allow before the task is running. */
  private void begin() {
    if (!begun) {
      begun = true;
      storedMetric.write();
      if (!store.hasDefaults(defaults)) {
        store.setUnsentResults(true);
        store.putDefaults(defaults);
      }
    }
  }

  @Override
  public void prefetch(List<UserCommand> commands) {
    String[] users = new String[commands.size()];
    Arrays.setAll(users, i -> commands.get(i).user());
    journal.prefetch(users);
    engine.prefetch(users);
  }

  @Override
  public void take(UserCommand command) {
    begin();
    long now = context.currentSystemTimeMs();
    if (command instanceof UserCommand.PageResponse response) {
      places.take(response.page());
      return;
    }
    restorer.ensureRestored(command.user(), now);
    if (command instanceof UserCommand.SetQueries set && filter.erasesLocatedUser(set)) {
      // The position's erasure is in another topic and may come later. Until then, the default
      // queries would start, and publish where the user is.
      take(new UserCommand.Leave(set.user(), set.version()));
    }
    if (command instanceof UserCommand.ViewRequest request) {
      views.answer(request, engine);
    } else if (command instanceof UserCommand.QueriesRequest request) {
      views.answer(request);
    } else if (command instanceof UserCommand.ListRequest request) {
      lists.add(request, now);
    } else if (!backlog.holdsBack(command, waitingSince())) {
      handle(command, now);
    }
  }

  /** A new command has already waited in the topics, for about as long as their backlog is old. */
  private long waitingSince() {
    return context.currentSystemTimeMs() - progress.backlogMillis();
  }

  @Override
  public boolean isReady(String user) {
    restorer.ensureRestored(user, context.currentSystemTimeMs());
    return engine.catchUp(user);
  }

  @Override
  public void resume(UserCommand command) {
    try {
      handle(command, context.currentSystemTimeMs());
    } catch (RuntimeException | StackOverflowError e) {
      failures.report("A record of " + BadRecord.quote(command.user()) + " got no answer", e);
    }
  }

  private void handle(UserCommand command, long now) {
    if (command instanceof UserCommand.Move move) {
      move(move, now);
    } else if (command instanceof UserCommand.Leave leave) {
      if (filter.leave(leave, now)) {
        asPlaces.left(leave.user(), leave.version());
        submit(leave);
      }
    } else if (command instanceof UserCommand.SetQueries set) {
      setQueries(set, now);
    } else if (command instanceof UserCommand.MissedDelete missed
        && missed.version().equals(store.queriesVersion(missed.user()))) {
      RecordVersion version =
          new RecordVersion(now, missed.version().timestamp(), missed.version().origin());
      setQueries(new UserCommand.SetQueries(new QueriesRecord(missed.user(), null), version), now);
    }
  }

  private void move(UserCommand.Move move, long now) {
    if (filter.move(move, now)) {
      asPlaces.moved(move);
      submit(move);
    } else {
      engine.countLate();
      LatestPositions.UserPosition last = journal.findPosition(move.user());
      if (last != null && last.addLate(move.position().time()) >= LATE_IN_A_ROW) {
        observer.keepsBeingLate(move.user());
      }
    }
    if ((moves++ & LATENCY_SAMPLE_MASK) == 0) {
      observer.latency(Math.max(0, now - move.version().timestamp()));
    }
  }

  private void setQueries(UserCommand.SetQueries set, long now) {
    if (filter.setQueries(set, now)) {
      submit(set);
    } else {
      observer.lateQueries();
    }
  }

  private void submit(UserCommand command) {
    if (engine.hasZoneQuery(command.user())) {
      feeder.applyNow(command);
    } else if (command instanceof UserCommand.SetQueries set
        && engine.hasZoneQuery(set.record().queries())) {
      feeder.flush(); // The user's earlier commands must come first.
      feeder.applyNow(command);
    } else {
      feeder.submit(command, waitingSince());
    }
    // A restore answers the latest position and ends removed queries anyway, but it would not
    // know that a snapshot is still due.
    if (!(command instanceof UserCommand.Move) && hasUnsentResults()) {
      store.setUnsentResults(true);
    }
  }

  private boolean hasUnsentResults() {
    return !feeder.isEmpty() || engine.hasDirty() || engine.throttledUsers() > 0;
  }

  private void apply(UserCommand command) {
    if (command instanceof UserCommand.Move move) {
      engine.move(move.position(), context.currentSystemTimeMs());
      views.changed(move.user());
    } else if (command instanceof UserCommand.Leave leave) {
      engine.leave(leave.user(), leave.version().resultTime());
      journal.leaveApplied(leave.user());
      if (leave.version().isErasure()) {
        answers.ifPresent(writer -> writer.erased(leave.user()));
      }
    } else if (command instanceof UserCommand.SetQueries set) {
      engine.setQueries(
          set.user(),
          network.answerable(set.user(), set.record().queries()),
          set.version().resultTime(),
          context.currentSystemTimeMs());
    }
  }

  @Override
  public void tick(long now) {
    budget.beginTick();
    begin();
    places.tick(now);
    network.tick(now);
    int shares = progress.openTasks(Progress.TaskKind.USERS);
    if (shares != cacheShares) {
      cacheShares = shares;
      engine.resizeRegionCache(settings.regionCacheBytes() / shares);
    }

    restorer.tick(now, budget::isSpent);
    if (restorer.isDone()) {
      journal.tick(engine, now);
    }
    answers.ifPresent(
        writer ->
            writer.tick(now, engine, budget::isSpent, user -> restorer.ensureRestored(user, now)));
    feeder.drain();
    backlog.tick();
    // A user must not expire while its positions may still be unread or unanswered.
    long readUpTo =
        feeder.isEmpty() ? progress.readUpTo(Progress.TaskKind.USERS, now) : Long.MIN_VALUE;
    engine.advance(now, readUpTo);
    engine.setBehind(progress.isBehind() || engine.hasDirty());
    views.tick(now, engine, budget::isSpent);
    if (restorer.isDone()) {
      lists.tick(now, engine, budget::isSpent);
    }
    tombstones.forget(now, readUpTo, budget::isSpent);
    if (restorer.isDone() && !hasUnsentResults()) {
      store.setUnsentResults(false);
    }
    EngineStats stats = engine.stats();
    observer.taskReports(
        partition, stats, Math.max(feeder.waitingMillis(now), backlog.waitingMillis(now)));
    budget.endTick(engine.hasDirty(), engine.everyOfNextDirty(), stats.waitingMillis());
  }

  @Override
  public void close() {
    observer.taskReports(partition, engine.stats(), 0);
    observer.taskClosed(partition);
    journal.close(engine);
  }

  private void send(Result result) {
    journal.putResult(result);
    byte[] json = codec.encode(result);
    Nodes.send(context, Nodes.RESULTS, result.user(), json);
    places.source().costs().otherSteps += (long) Quota.STEPS_PER_BYTE * json.length;
    views.sent(result, json);
    answers.ifPresent(writer -> writer.sent(result));
  }

  @Override
  public long fingerprint(Place place, boolean trip) {
    return journal.entries.fingerprint(place, trip);
  }

  @Override
  public void visitsChanged(String user, String query, SavedVisits change) {
    journal.putVisits(user, query, change);
  }

  @Override
  public void throttled(String user) {
    observer.throttled(user);
  }

  @Override
  public void failed(String user, String query, RuntimeException cause) {
    String subject = "The query " + BadRecord.quote(query) + " of " + BadRecord.quote(user);
    failures.report(subject + " has ended until the user's next position", cause);
  }

  @Override
  public void expired(String user, long time) {
    journal.removePosition(user);
    asPlaces.expired(user, time);
  }

  @Override
  public void end(String user, String query, SavedUser.Sent last) {
    send(
        new Result(
            user,
            query,
            last.seq() + 1,
            Result.Type.END,
            context.currentSystemTimeMs(),
            List.of(),
            List.of(),
            List.of(),
            null,
            last.eventsOfEnd()));
  }

  @Override
  public void restored(SavedUser user) {
    answers.ifPresent(writer -> writer.restored(user));
  }

  /** In format version 1, adding partitions to the routed topic left users in the wrong task. */
  @Override
  public boolean handOver(SavedUser user) {
    if (partitioning.of(user.id().getBytes(UTF_8)) == partition) {
      return false;
    }
    Position at = user.position();
    if (user.queries() != null) {
      RecordVersion version =
          new RecordVersion(context.currentSystemTimeMs(), 0, RecordVersion.LEFT_BEHIND);
      QueriesRecord queries = new QueriesRecord(user.id(), user.queries());
      route(new UserCommand.SetQueries(queries, version));
      store.putQueries(new QueriesRecord(user.id(), null), version);
    }
    if (at != null) {
      RecordVersion version =
          new RecordVersion(at.time(), user.seenAt(), RecordVersion.LEFT_BEHIND);
      route(new UserCommand.Move(at, version, null));
      journal.removePosition(user.id());
    }
    user.sent().keySet().forEach(query -> journal.removeResult(user.id(), query));
    return true;
  }

  private void route(UserCommand command) {
    Nodes.send(context, Nodes.ROUTED, command.user(), command.encode());
  }
}
