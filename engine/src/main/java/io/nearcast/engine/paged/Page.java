package io.nearcast.engine.paged;

import io.nearcast.index.PlaceIndex;

/**
 * One immutable version of a page, which is a group of neighbouring places at one site.
 *
 * @param version {@link #GONE} if the site no longer has the page
 * @param bytes roughly the heap that the page takes
 */
public record Page(String id, long version, PlaceIndex places, int bytes) {
  public static final long GONE = Long.MAX_VALUE;
}
