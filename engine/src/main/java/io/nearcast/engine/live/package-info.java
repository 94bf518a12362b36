/** How places and users change with time: recent changes, deadlines and tombstones. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.engine.live;

import org.jspecify.annotations.NullMarked;
