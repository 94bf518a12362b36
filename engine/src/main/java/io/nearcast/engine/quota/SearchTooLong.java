package io.nearcast.engine.quota;

/** Thrown inside a search that has passed {@link Quota#perSearch}, to the code that began it. */
public final class SearchTooLong extends RuntimeException {
  private static final long serialVersionUID = 1;

  SearchTooLong() {
    super(null, null, false, false);
  }
}
