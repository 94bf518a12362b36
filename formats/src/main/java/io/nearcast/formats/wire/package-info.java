/** Removes what Kafka Connect, the standard serializers and Schema Registry put around a record. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.formats.wire;

import org.jspecify.annotations.NullMarked;
