/** Stores task state as a journal that is written at each commit and shortened by checkpoints. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.topology.journal;

import org.jspecify.annotations.NullMarked;
