/** Benchmarks of zone queries, of filters by friends, and of lists of users. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.bench.zones;

import org.jspecify.annotations.NullMarked;
