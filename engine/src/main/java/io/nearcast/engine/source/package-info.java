/** The interfaces through which an engine finds neighbours. Start at {@link NeighbourSource}. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.engine.source;

import org.jspecify.annotations.NullMarked;
