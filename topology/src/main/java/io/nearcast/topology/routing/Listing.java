package io.nearcast.topology.routing;

import io.nearcast.index.Box;
import io.nearcast.topology.store.BinaryReader;
import io.nearcast.topology.store.BinaryWriter;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a list of users selects. */
public sealed interface Listing {
  BinaryWriter pack(BinaryWriter out);

  /** The users whose positions lie in one of the boxes, or with no box all that have a position. */
  record UsersIn(List<Box> boxes) implements Listing {
    @Override
    public BinaryWriter pack(BinaryWriter out) {
      out.tag('b');
      boxes.forEach(out::box);
      return out;
    }
  }

  /** The queries whose answers hold a place, or only those of one name. */
  record HoldersOf(String place, @Nullable String query) implements Listing {
    @Override
    public BinaryWriter pack(BinaryWriter out) {
      out.tag('h').text(place);
      return query == null ? out : out.text(query);
    }
  }

  /** Reads to the end of the input. */
  static Listing unpack(BinaryReader in) {
    if (in.tag() == 'h') {
      return new HoldersOf(in.text(), in.hasMore() ? in.text() : null);
    }
    List<Box> boxes = new ArrayList<>();
    while (in.hasMore()) {
      boxes.add(in.box());
    }
    return new UsersIn(boxes);
  }
}
