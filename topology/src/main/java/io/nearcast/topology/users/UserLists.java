package io.nearcast.topology.users;

import io.nearcast.engine.Engine;
import io.nearcast.engine.Position;
import io.nearcast.engine.users.User;
import io.nearcast.engine.users.UserView;
import io.nearcast.formats.Json;
import io.nearcast.index.Box;
import io.nearcast.index.Metric;
import io.nearcast.index.Point;
import io.nearcast.topology.routing.Listing;
import io.nearcast.topology.routing.Nodes;
import io.nearcast.topology.routing.UserCommand;
import io.nearcast.topology.routing.ViewRecord;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.jspecify.annotations.Nullable;

/**
 * Answers a task's requests for lists of its users. It reads the users in order of id, a slice in
 * each tick, so that a list never holds up the stream. A user that changes meanwhile is listed as
 * it was when its turn came.
 */
final class UserLists {
  /** Even a task that has no time to spare reads this many users in each tick. */
  private static final int SLICE = 1000;

  /** Beyond this many requests, the oldest is dropped, and its caller times out. */
  private static final int MAX_SCANS = 100;

  /** A scan is dropped after this long, when its caller has stopped waiting. */
  private static final long SCAN_MILLIS = 30_000;

  private final ProcessorContext<Object, Object> context;
  private final Metric metric;
  private final Deque<Scan> scans = new ArrayDeque<>();

  private static final class Scan {
    final UserCommand.ListRequest command;
    final long askedAt;
    final List<Map<String, @Nullable Object>> entries = new ArrayList<>();
    String after;

    Scan(UserCommand.ListRequest command, long askedAt) {
      this.command = command;
      this.askedAt = askedAt;
      after = command.after();
    }
  }

  UserLists(ProcessorContext<Object, Object> context, Metric metric) {
    this.context = context;
    this.metric = metric;
  }

  void add(UserCommand.ListRequest command, long now) {
    scans.add(new Scan(command, now));
    if (scans.size() > MAX_SCANS) {
      scans.remove();
    }
  }

  /** Call this only once all users are restored. The scans take turns. */
  void tick(long now, Engine engine, BooleanSupplier pause) {
    for (boolean first = true;
        !scans.isEmpty() && (first || !pause.getAsBoolean());
        first = false) {
      Scan scan = scans.remove();
      if (advance(scan, engine)) {
        ViewRecord reply =
            new ViewRecord(
                ViewRecord.Kind.DOCUMENT, scan.command.request(), Json.bytes(scan.entries));
        Nodes.send(context, Nodes.VIEWS, UserCommand.ListRequest.KEY, reply.encode());
      } else if (now - scan.askedAt < SCAN_MILLIS) {
        scans.add(scan);
      }
    }
  }

  /** Reads one slice, and returns whether the scan is complete. */
  private boolean advance(Scan scan, Engine engine) {
    Iterator<User> users = engine.usersAfter(scan.after);
    for (int i = 0;
        i < SLICE && users.hasNext() && scan.entries.size() <= scan.command.limit();
        i++) {
      User user = users.next();
      scan.after = user.id;
      if (user.isLocated()) {
        addEntries(user, scan.command.listing(), scan.entries);
      }
    }
    return !users.hasNext() || scan.entries.size() > scan.command.limit();
  }

  private void addEntries(User user, Listing listing, List<Map<String, @Nullable Object>> entries) {
    if (listing instanceof Listing.HoldersOf wanted) {
      for (UserView.Holder holder : UserView.holders(user, wanted.place(), wanted.query())) {
        entries.add(Json.object("id", user.id, "query", holder.query(), "since", holder.since()));
      }
    } else if (listing instanceof Listing.UsersIn wanted && isIn(wanted.boxes(), user.position())) {
      entries.add(
          Json.object("id", user.id, "position", ViewPublisher.toJson(user.position(), metric)));
    }
  }

  private static boolean isIn(List<Box> boxes, Position at) {
    for (Box box : boxes) {
      if (box.meets(Box.at(new Point(at.x(), at.y())))) {
        return true;
      }
    }
    return boxes.isEmpty();
  }
}
