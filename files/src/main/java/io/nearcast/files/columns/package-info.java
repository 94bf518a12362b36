/** Guesses which field of a file is the id, the time and the location. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.files.columns;

import org.jspecify.annotations.NullMarked;
