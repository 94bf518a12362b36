/** Keeps the answers of travel queries up to date, with cached shortest-path trees. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.roads.standing;

import org.jspecify.annotations.NullMarked;
