/** The user tasks. Each runs an engine, stores its state, and publishes views on request. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.topology.users;

import org.jspecify.annotations.NullMarked;
