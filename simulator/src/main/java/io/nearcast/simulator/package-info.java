/** Generates reproducible places and trajectories from a seed. Start at {@link Scenario}. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.simulator;

import org.jspecify.annotations.NullMarked;
