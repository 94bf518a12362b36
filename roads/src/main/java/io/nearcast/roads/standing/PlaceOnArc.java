package io.nearcast.roads.standing;

import io.nearcast.index.Place;
import io.nearcast.roads.network.ModeNetwork;
import org.jspecify.annotations.Nullable;

/** A place on one of its arcs, and a link in that arc's list. */
final class PlaceOnArc {
  static final PlaceOnArc[] NONE = {};

  final Place place;
  final int arc;

  /** The {@link Cost} from the arc's start. */
  final long along;

  @Nullable PlaceOnArc previous;
  @Nullable PlaceOnArc next;

  PlaceOnArc(Place place, ModeNetwork.SnappedPoint stop) {
    this.place = place;
    arc = stop.arc();
    along = stop.along();
  }
}
