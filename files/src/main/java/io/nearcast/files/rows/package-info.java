/** Has a {@link RowSource} for each file format, which parses a file into rows. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.files.rows;

import org.jspecify.annotations.NullMarked;
