/** The place tasks, which accept or refuse place records, and the replication of places. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.topology.places;

import org.jspecify.annotations.NullMarked;
