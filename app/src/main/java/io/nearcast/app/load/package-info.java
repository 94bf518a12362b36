/** Sends traffic at a set rate, and measures and verifies the results. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.app.load;

import org.jspecify.annotations.NullMarked;
