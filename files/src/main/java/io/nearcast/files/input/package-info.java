/** Opens a file as text or as a workbook, whatever it is packed and encoded in. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.files.input;

import org.jspecify.annotations.NullMarked;
