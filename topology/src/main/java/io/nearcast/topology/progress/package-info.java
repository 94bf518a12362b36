/** Tracks how far the application has read its topics, and paces the work of its tasks. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.topology.progress;

import org.jspecify.annotations.NullMarked;
