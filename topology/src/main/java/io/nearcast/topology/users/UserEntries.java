package io.nearcast.topology.users;

import io.nearcast.engine.Position;
import io.nearcast.engine.Result;
import io.nearcast.engine.source.Headings;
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
 * The entries of the users' journal.
 *
 * <pre>
 * 'p' user stamp x y heading arrival
 *                              a position; the arrival is counted from the stamp's timestamp
 * 'l' user                     it has none
 * 's' user query change        a result that replaces the answer
 * 'd' user query change        one that alters it
 * 'e' user query               the query has ended
 * </pre>
 *
 * A change is its length, the seq, and three lists that each start with their count: the ids that
 * went, the ids that came or were updated with their fingerprints, and all ids in order.
 */
final class UserEntries {
  static final char POSITION = 'p';
  static final char LEFT = 'l';
  static final char SNAPSHOT = 's';
  static final char DELTA = 'd';
  static final char END = 'e';

  private final BinaryWriter change = new BinaryWriter();
  private final long network;

  /** With the fingerprint of the road network, or 0. */
  UserEntries(long network) {
    this.network = network;
  }

  /** Of a member as it was sent. A trip differs on another network. */
  long fingerprint(Place place, boolean trip) {
    return Fingerprint.of(place) ^ (trip ? network : 0);
  }

  static void position(BinaryWriter out, StoredPosition at) {
    at.stamp()
        .pack(out.tag(POSITION).text(at.position().user()))
        .real(at.position().x())
        .real(at.position().y())
        .number(Headings.pack(at.position().heading()))
        .number(at.seenAt() - at.stamp().timestamp());
  }

  /** What follows the user. */
  static StoredPosition position(String user, BinaryReader in) {
    RecordVersion stamp = RecordVersion.unpack(in);
    return new StoredPosition(
        new Position(user, in.real(), in.real(), stamp.time(), Headings.unpack(in.number())),
        stamp,
        stamp.timestamp() + in.number());
  }

  static void left(BinaryWriter out, String user) {
    out.tag(LEFT).text(user);
  }

  static void end(BinaryWriter out, String user, String query) {
    out.tag(END).text(user).text(query);
  }

  void result(BinaryWriter out, Result result) {
    if (result.type() == Result.Type.END) {
      end(out, result.user(), result.query());
      return;
    }
    change.truncate(0).number(result.seq());
    ids(result.removed());
    change.number(result.added().size() + result.updated().size());
    members(result.added());
    members(result.updated());
    ids(result.order() == null ? List.of() : result.order());
    out.tag(result.type() == Result.Type.DELTA ? DELTA : SNAPSHOT)
        .text(result.user())
        .text(result.query())
        .bytes(change);
  }

  private void ids(List<String> ids) {
    change.number(ids.size());
    for (int i = 0; i < ids.size(); i++) {
      change.text(ids.get(i));
    }
  }

  private void members(List<Neighbour> members) {
    for (int i = 0; i < members.size(); i++) {
      change
          .text(members.get(i).id())
          .fixed(fingerprint(members.get(i).place(), members.get(i).isTrip()));
    }
  }

  void snapshot(BinaryWriter out, String user, String query, SavedUser.Sent sent) {
    out.tag(SNAPSHOT).text(user).text(query).bytes(whole(change.truncate(0), sent));
  }

  /** The change that leads to an answer from none, without its length. */
  static BinaryWriter whole(BinaryWriter out, SavedUser.Sent sent) {
    out.number(sent.seq()).number(0).number(sent.members().size());
    sent.members().forEach(member -> out.text(member.id()).fixed(member.fingerprint()));
    return out.number(0);
  }

  /** The answer after these changes, which stand end to end without their lengths. */
  static SavedUser.Sent fold(byte[] changes) {
    Map<String, SavedUser.Member> members = new LinkedHashMap<>();
    long seq = 0;
    for (BinaryReader in = new BinaryReader(changes); in.hasMore(); ) {
      seq = in.number();
      for (long left = in.number(); left > 0; left--) {
        members.remove(in.text());
      }
      for (long left = in.number(); left > 0; left--) {
        SavedUser.Member member = new SavedUser.Member(in.text(), in.fixed());
        members.put(member.id(), member);
      }
      for (long left = in.number(); left > 0; left--) {
        // It is missing only from an answer that a later checkpoint replaces.
        SavedUser.Member member = members.remove(in.text());
        if (member != null) {
          members.put(member.id(), member);
        }
      }
    }
    return new SavedUser.Sent(seq, List.copyOf(members.values()));
  }
}
