package io.nearcast.topology.users;

import io.nearcast.engine.Position;
import io.nearcast.engine.Result;
import io.nearcast.engine.source.Headings;
import io.nearcast.engine.source.SavedVisits;
import io.nearcast.engine.users.SavedUser;
import io.nearcast.index.Neighbour;
import io.nearcast.index.Place;
import io.nearcast.topology.routing.RecordVersion;
import io.nearcast.topology.store.BinaryReader;
import io.nearcast.topology.store.BinaryWriter;
import io.nearcast.topology.store.Fingerprint;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Encodes and decodes the entries of a {@link UserJournal}.
 *
 * <pre>
 * 'p' user version x y heading arrival
 *                              a position; arrival is relative to the record's timestamp
 * 'l' user                     the user has no position
 * 's' user query change        a snapshot, which replaces the answer
 * 'd' user query change        a delta, which alters the answer
 * 'v' user query visits        the {@link StoredVisits} of a zone query, or a change to them
 * 'e' user query               the query has ended
 * </pre>
 *
 * A change is its length, the seq, and three lists that each start with their count: the removed
 * ids, the added or updated ids with their fingerprints, and all ids in order (empty if the result
 * gives no order). A fingerprint is a hash of the place; seq numbers a query's results.
 */
final class UserEntries {
  static final char POSITION = 'p';
  static final char LEFT = 'l';
  static final char SNAPSHOT = 's';
  static final char DELTA = 'd';
  static final char VISITS = 'v';
  static final char END = 'e';

  private final BinaryWriter change = new BinaryWriter();
  private final long network;

  /** The argument is the fingerprint of the road network, or 0 if there is none. */
  UserEntries(long network) {
    this.network = network;
  }

  /** Fingerprints a member. For a trip (one found by road), it also depends on the network. */
  long fingerprint(Place place, boolean trip) {
    return Fingerprint.of(place) ^ (trip ? network : 0);
  }

  static void position(BinaryWriter out, StoredPosition at) {
    at.version()
        .pack(out.tag(POSITION).text(at.position().user()))
        .real(at.position().x())
        .real(at.position().y())
        .varint(Headings.pack(at.position().heading()))
        .varint(at.seenAt() - at.version().timestamp());
  }

  /** Reads the fields of a position entry that follow the user id. */
  static StoredPosition position(String user, BinaryReader in) {
    RecordVersion version = RecordVersion.unpack(in);
    return new StoredPosition(
        new Position(user, in.real(), in.real(), version.time(), Headings.unpack(in.varint())),
        version,
        version.timestamp() + in.varint());
  }

  static void left(BinaryWriter out, String user) {
    out.tag(LEFT).text(user);
  }

  static void end(BinaryWriter out, String user, String query) {
    out.tag(END).text(user).text(query);
  }

  static void visits(BinaryWriter out, String user, String query, SavedVisits visits) {
    StoredVisits.write(out.tag(VISITS).text(user).text(query), visits);
  }

  void result(BinaryWriter out, Result result) {
    if (result.type() == Result.Type.END) {
      end(out, result.user(), result.query());
      return;
    }
    change.truncate(0).varint(result.seq());
    ids(result.removed());
    change.varint(result.added().size() + result.updated().size());
    members(result.added());
    members(result.updated());
    ids(result.order() == null ? List.of() : result.order());
    out.tag(result.type() == Result.Type.DELTA ? DELTA : SNAPSHOT)
        .text(result.user())
        .text(result.query())
        .bytes(change);
  }

  private void ids(List<String> ids) {
    change.varint(ids.size());
    for (int i = 0; i < ids.size(); i++) {
      change.text(ids.get(i));
    }
  }

  private void members(List<Neighbour> members) {
    // This loop reads every id, so that the processor can overlap their cache misses.
    int chars = 0;
    for (int i = 0; i < members.size(); i++) {
      chars += members.get(i).id().length();
    }
    change.reserve(chars);
    for (int i = 0; i < members.size(); i++) {
      change
          .text(members.get(i).id())
          .int64(fingerprint(members.get(i).place(), members.get(i).isTrip()));
    }
  }

  void snapshot(BinaryWriter out, String user, String query, SavedUser.Sent sent) {
    out.tag(SNAPSHOT).text(user).text(query).bytes(fullChange(change.truncate(0), sent));
  }

  /** Writes the change that builds an answer from nothing, without the length prefix. */
  static BinaryWriter fullChange(BinaryWriter out, SavedUser.Sent sent) {
    out.varint(sent.seq()).varint(0).varint(sent.members().size());
    sent.members().forEach(member -> out.text(member.id()).int64(member.fingerprint()));
    return out.varint(0);
  }

  /** Returns the answer after these changes, which are concatenated without length prefixes. */
  static SavedUser.Sent merge(byte[] changes) {
    Map<String, SavedUser.Member> members = new LinkedHashMap<>();
    long seq = 0;
    for (BinaryReader in = new BinaryReader(changes); in.hasMore(); ) {
      seq = in.varint();
      for (long left = in.varint(); left > 0; left--) {
        members.remove(in.text());
      }
      for (long left = in.varint(); left > 0; left--) {
        SavedUser.Member member = new SavedUser.Member(in.text(), in.int64());
        members.put(member.id(), member);
      }
      for (long left = in.varint(); left > 0; left--) {
        // The id is unknown if compaction removed the delta that added it. That happens only to
        // segments before a checkpoint, which comes later in the log and replaces this answer.
        SavedUser.Member member = members.remove(in.text());
        if (member != null) {
          members.put(member.id(), member);
        }
      }
    }
    return new SavedUser.Sent(seq, List.copyOf(members.values()));
  }
}
