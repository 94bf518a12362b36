/** Seeded places and trajectories. Start at {@link Scenario}. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.simulator;

import org.jspecify.annotations.NullMarked;
