/**
 * Standing queries, safe regions and deltas, with no I/O and no clock: callers pass the time, in
 * epoch milliseconds. Start at {@link Engine}.
 */
@NullMarked
package io.nearcast.engine;

import org.jspecify.annotations.NullMarked;
