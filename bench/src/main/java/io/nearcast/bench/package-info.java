/** The benchmarks behind the docs. The peers live here only. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.bench;

import org.jspecify.annotations.NullMarked;
