/** Places, metrics, and the trees that find the nearest. Start at {@link PlaceIndex}. */
@NullMarked
package io.nearcast.index;

import org.jspecify.annotations.NullMarked;
