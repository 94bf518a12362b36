/** How a topology is configured, including what only the command line can set. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.topology.config;

import org.jspecify.annotations.NullMarked;
