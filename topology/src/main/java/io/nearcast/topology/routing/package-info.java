/** The topology's node names, and the records that carry each input to the task that owns it. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.topology.routing;

import org.jspecify.annotations.NullMarked;
