/** Prepares and checks the Kafka cluster at the start, and monitors it afterwards. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.topology.setup;

import org.jspecify.annotations.NullMarked;
