/** Encodes and decodes the topics' records. Consumers of results use {@link ResultCodec}. */
@NullMarked
package io.nearcast.formats;

import org.jspecify.annotations.NullMarked;
