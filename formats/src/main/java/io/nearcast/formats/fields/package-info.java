/** Which field of a record or row holds its id, location and time. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.formats.fields;

import org.jspecify.annotations.NullMarked;
