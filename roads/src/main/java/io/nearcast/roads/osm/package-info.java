/** Imports OpenStreetMap through GraphHopper, and caches the imported network. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.roads.osm;

import org.jspecify.annotations.NullMarked;
