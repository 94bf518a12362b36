package io.nearcast.engine.paged;

import io.nearcast.index.PlaceIndex;

/**
 * One version of a page, which is never changed.
 *
 * @param version {@link #GONE} if its site no longer has it
 * @param bytes roughly the heap that it takes
 */
public record Page(String id, long version, PlaceIndex places, int bytes) {
  public static final long GONE = Long.MAX_VALUE;
}
