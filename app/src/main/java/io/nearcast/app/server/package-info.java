/** Keeps a slow or greedy HTTP client from holding a thread or too much memory. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.app.server;

import org.jspecify.annotations.NullMarked;
