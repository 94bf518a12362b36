/** Zone queries: which places a user is within, with each enter, exit, dwell and crossing. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.engine.zones;

import org.jspecify.annotations.NullMarked;
