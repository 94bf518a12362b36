/** Opens a file as text or as a workbook, detecting its compression and encoding. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.files.input;

import org.jspecify.annotations.NullMarked;
