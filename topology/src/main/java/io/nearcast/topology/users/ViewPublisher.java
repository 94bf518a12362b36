package io.nearcast.topology.users;

import io.nearcast.engine.Engine;
import io.nearcast.engine.Position;
import io.nearcast.engine.Result;
import io.nearcast.engine.quota.Quota;
import io.nearcast.engine.source.Headings;
import io.nearcast.engine.source.RegionSummary;
import io.nearcast.engine.users.UserView;
import io.nearcast.formats.Json;
import io.nearcast.formats.QueriesRecord;
import io.nearcast.formats.ResultCodec;
import io.nearcast.formats.ValidationRules;
import io.nearcast.index.Box;
import io.nearcast.index.Metric;
import io.nearcast.topology.routing.Nodes;
import io.nearcast.topology.routing.UserCommand;
import io.nearcast.topology.routing.ViewRecord;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.jspecify.annotations.Nullable;

/**
 * Writes to the views topic: replies to requests, and copies of followed users' results. A user is
 * followed while an HTTP client streams its results. Each byte of a reply is charged to the user's
 * quota of steps, and the user has credit until that is used up.
 */
final class ViewPublisher {
  private static final byte[] NOTHING = {};
  private static final long NO_REQUEST = 0;
  private static final long SWEEP_MILLIS = 10_000;

  /** An unfinished reply is dropped after this long, when the caller has stopped waiting. */
  private static final long REPLY_MILLIS = 30_000;

  private final ProcessorContext<Object, Object> context;
  private final UserStore store;
  private final UserJournal journal;
  private final Metric metric;
  private final ResultCodec codec;

  /** Until when each user's results, and its views, are sent. Stored, to survive a rebalance. */
  private final Map<String, UserStore.Followed> followed;

  private long sweptAt;

  /** By user: the replies that wait for a first answer, or for the user's quota of work. */
  private final Map<String, List<Reply>> replies = new LinkedHashMap<>();

  /** The followed users whose view has changed and is still to be sent. */
  private final Set<String> changed = new LinkedHashSet<>();

  /** An unfinished reply, with the names of the queries whose snapshots have been sent. */
  private record Reply(UserCommand.ViewRequest command, long askedAt, Set<String> snapshots) {}

  ViewPublisher(
      ProcessorContext<Object, Object> context,
      UserStore store,
      UserJournal journal,
      Metric metric) {
    this.journal = journal;
    this.context = context;
    this.store = store;
    this.metric = metric;
    codec = new ResultCodec(metric);
    followed = store.followed();
  }

  void answer(UserCommand.ViewRequest command, Engine engine) {
    String user = command.user();
    if (command.followMillis() > 0) {
      UserStore.Followed before = followed.get(user);
      if (before == null) {
        send(user, ViewRecord.Kind.LAPSE, NO_REQUEST, NOTHING); // Results may have been missed.
      }
      long until = context.currentSystemTimeMs() + command.followMillis();
      UserStore.Followed next =
          new UserStore.Followed(
              Math.max(until, before == null ? 0 : before.results()),
              Math.max(command.withViews() ? until : 0, before == null ? 0 : before.views()));
      followed.put(user, next);
      store.putFollowed(user, next);
    }
    if (command.request() != NO_REQUEST) {
      Reply reply = new Reply(command, context.currentSystemTimeMs(), new HashSet<>());
      if (!continueReply(reply, engine)) {
        replies.computeIfAbsent(user, absent -> new ArrayList<>()).add(reply);
      }
    }
  }

  void answer(UserCommand.QueriesRequest command) {
    byte[] record = new QueriesRecord(command.user(), store.queries(command.user())).encode();
    send(
        command.user(),
        ViewRecord.Kind.DOCUMENT,
        command.request(),
        record == null ? NOTHING : record);
  }

  /** Sends the snapshots that the user's quota allows. Returns whether the reply is complete. */
  private boolean continueReply(Reply reply, Engine engine) {
    String user = reply.command().user();
    if (!engine.hasCredit(user) || !engine.canView(user)) {
      return false;
    }
    UserView view = engine.view(user);
    for (UserView.QueryView query : view == null ? List.<UserView.QueryView>of() : view.queries()) {
      if (!engine.hasCredit(user)) {
        return false;
      }
      Result snapshot =
          reply.snapshots().add(query.query().name())
              ? engine.snapshot(user, query.query().name())
              : null;
      if (snapshot != null) {
        sendCharged(
            user,
            ViewRecord.Kind.SNAPSHOT,
            reply.command().request(),
            codec.encode(snapshot),
            engine);
      }
    }
    sendCharged(user, ViewRecord.Kind.VIEW, reply.command().request(), toJson(view), engine);
    return true;
  }

  private void sendCharged(
      String user, ViewRecord.Kind kind, long request, byte[] json, Engine engine) {
    send(user, kind, request, json);
    engine.charge(user, (long) Quota.STEPS_PER_BYTE * json.length);
  }

  /** Schedules a new view if one is wanted, and returns whether the user is followed. */
  boolean changed(String user) {
    UserStore.Followed until = followed.isEmpty() ? null : followed.get(user);
    if (until != null && until.views() >= context.currentSystemTimeMs()) {
      changed.add(user);
    }
    return until != null;
  }

  void sent(Result result, byte[] json) {
    if (!changed(result.user())) {
      return;
    }
    send(result.user(), ViewRecord.Kind.RESULT, NO_REQUEST, json);
    // Until its reply is complete, a stream reads only the records with its request number.
    for (Reply reply : replies.getOrDefault(result.user(), List.of())) {
      if (reply.command().followMillis() > 0 && reply.snapshots().contains(result.query())) {
        send(result.user(), ViewRecord.Kind.RESULT, reply.command().request(), json);
      }
    }
  }

  void tick(long now, Engine engine, BooleanSupplier pause) {
    for (List<Reply> waiting : replies.values()) {
      waiting.removeAll(
          List.copyOf(waiting).stream()
              .filter(
                  reply ->
                      now - reply.askedAt() > REPLY_MILLIS
                          || (!pause.getAsBoolean() && continueReply(reply, engine)))
              .toList());
    }
    replies.values().removeIf(List::isEmpty);
    for (String user : List.copyOf(changed)) {
      if (!pause.getAsBoolean() && engine.hasCredit(user) && engine.canView(user)) {
        changed.remove(user);
        sendCharged(user, ViewRecord.Kind.VIEW, NO_REQUEST, toJson(engine.view(user)), engine);
      }
    }
    if (now - sweptAt >= SWEEP_MILLIS) {
      sweptAt = now;
      forgetLapsed(now);
    }
  }

  private void forgetLapsed(long now) {
    for (String lapsed :
        followed.entrySet().stream()
            .filter(entry -> entry.getValue().results() < now)
            .map(Map.Entry::getKey)
            .toList()) {
      followed.remove(lapsed);
      store.putFollowed(lapsed, null);
    }
  }

  private byte[] toJson(@Nullable UserView view) {
    if (view == null) {
      return NOTHING;
    }
    Position at = view.position();
    List<?> queries = view.queries().stream().map(this::toJson).toList();
    LatestPositions.UserPosition latest = journal.findPosition(at.user());
    LatestPositions.Late late = latest == null ? null : latest.late;
    return Json.bytes(
        Json.object(
            "id",
            at.user(),
            "position",
            toJson(at, metric),
            "late",
            late == null ? null : Json.object("count", late.count(), "time", late.time()),
            "queries",
            queries));
  }

  static Map<String, @Nullable Object> toJson(Position at, Metric metric) {
    Map<String, @Nullable Object> position =
        ValidationRules.putLocation(Json.object(), metric, at.x(), at.y());
    position.put("time", at.time());
    if (!Double.isNaN(at.heading())) {
      position.put(Headings.PROPERTY, at.heading());
    }
    return position;
  }

  private Map<String, @Nullable Object> toJson(UserView.QueryView view) {
    Map<String, @Nullable Object> query = QueriesRecord.fields(view.query());
    query.putAll(Json.object("seq", view.seq(), "searches", view.searches()));
    Map<String, @Nullable Object> region = view.region() == null ? null : region(view.region());
    if (region != null && view.searchStart() != null) {
      region.put("from", view.searchStart().name().toLowerCase(Locale.ROOT));
    }
    query.put("region", region);
    return query;
  }

  private Map<String, @Nullable Object> region(RegionSummary area) {
    if (area.streets() > 0) {
      return region(
          "streets", area, Json.object("streets", area.streets(), "seconds", area.radius()));
    }
    Box box = area.box();
    Map<String, @Nullable Object> corners =
        box == null
            ? null
            : Json.object(
                "min", point(box.minX(), box.minY()), "max", point(box.maxX(), box.maxY()));
    if (corners != null && !area.hasDisc()) {
      return region("box", area, corners);
    }
    if (Double.isInfinite(area.radius())) {
      return region("everywhere", area, Json.object());
    }
    Double innerRadius = area.innerRadius() > 0 ? area.innerRadius() : null;
    Map<String, @Nullable Object> disc =
        Json.object("radius", area.radius(), "innerRadius", innerRadius);
    disc.putAll(point(area.centre().x(), area.centre().y()));
    disc.putAll(Json.object("box", corners));
    return region("disc", area, disc);
  }

  private static Map<String, @Nullable Object> region(
      String type, RegionSummary area, Map<String, @Nullable Object> details) {
    Map<String, @Nullable Object> region =
        Json.object("type", type, "candidates", area.candidates());
    region.putAll(details);
    return region;
  }

  private Map<String, @Nullable Object> point(double x, double y) {
    return ValidationRules.putLocation(Json.object(), metric, x, y);
  }

  private void send(String user, ViewRecord.Kind kind, long request, byte[] json) {
    Nodes.send(context, Nodes.VIEWS, user, new ViewRecord(kind, request, json).encode());
  }
}
