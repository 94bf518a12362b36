package io.nearcast.topology;

import io.nearcast.engine.Places;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** What the tasks and the global thread of one process share. */
final class Shared {
  final TopologySettings settings;
  final @Nullable ShardedPlaces sharded;

  /** If they are sharded, the directory's entries. */
  final Places places;

  final PlaceRejects placeRejects = new PlaceRejects();
  final AtomicInteger openTasks = new AtomicInteger();

  Shared(TopologySettings settings) {
    this.settings = settings;
    sharded = settings.isSharded() ? new ShardedPlaces(settings) : null;
    places =
        sharded != null
            ? sharded.directory.entries()
            : new Places(settings.rules.metric(), settings.index, settings.placeTtl);
  }
}
