package io.nearcast.topology;

import io.nearcast.engine.Places;
import java.util.concurrent.atomic.AtomicInteger;

/** What the tasks and the global thread of one process share. */
final class Shared {
  final TopologySettings settings;
  final Places places;
  final PlaceRejects placeRejects = new PlaceRejects();
  final AtomicInteger openTasks = new AtomicInteger();

  Shared(TopologySettings settings) {
    this.settings = settings;
    places = new Places(settings.rules.metric(), settings.index, settings.placeTtl);
  }
}
