/** Safe regions: ranking their candidates, bounding their heap, and matching changes to them. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.engine.region;

import org.jspecify.annotations.NullMarked;
