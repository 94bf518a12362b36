/** Nearcast as a part of a Kafka Streams application. Start at {@link NearcastTopology}. */
@NullMarked
package io.nearcast.topology;

import org.jspecify.annotations.NullMarked;
