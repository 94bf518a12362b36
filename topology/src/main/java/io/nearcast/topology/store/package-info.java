/** Storage basics: the format version, binary encoding, and the in-memory state store. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.topology.store;

import org.jspecify.annotations.NullMarked;
