/** Writes the answers topic, which holds each query's whole answer. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.topology.answers;

import org.jspecify.annotations.NullMarked;
