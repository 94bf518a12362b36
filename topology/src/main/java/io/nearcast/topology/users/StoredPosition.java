package io.nearcast.topology.users;

import io.nearcast.engine.Position;
import io.nearcast.topology.routing.RecordVersion;

/**
 * A user's latest position.
 *
 * @param seenAt when it arrived
 */
record StoredPosition(Position position, RecordVersion stamp, long seenAt) {}
