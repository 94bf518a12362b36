/** The records on the topics. {@link ResultCodec} is for readers of results. */
@NullMarked
package io.nearcast.formats;

import org.jspecify.annotations.NullMarked;
