/**
 * What keeps a slow or greedy HTTP caller from holding a thread, or more than its share of memory.
 */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.app.server;

import org.jspecify.annotations.NullMarked;
