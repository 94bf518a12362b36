/** Runs an embedded Kafka broker, and manages its data folder. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.app.broker;

import org.jspecify.annotations.NullMarked;
