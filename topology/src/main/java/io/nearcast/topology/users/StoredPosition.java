package io.nearcast.topology.users;

import io.nearcast.engine.Position;
import io.nearcast.topology.routing.RecordVersion;

/** A user's latest position, the version of its record, and the clock time of its arrival. */
record StoredPosition(Position position, RecordVersion version, long seenAt) {}
