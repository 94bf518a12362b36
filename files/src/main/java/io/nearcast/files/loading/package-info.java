/** Loads files of places, positions and queries. Start at {@link FileLoader}. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.files.loading;

import org.jspecify.annotations.NullMarked;
