/** The file formats, each of which gives rows. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.files.rows;

import org.jspecify.annotations.NullMarked;
