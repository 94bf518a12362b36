/** Counts the work that queries cause, and sets how much of it one user may have. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.engine.quota;

import org.jspecify.annotations.NullMarked;
