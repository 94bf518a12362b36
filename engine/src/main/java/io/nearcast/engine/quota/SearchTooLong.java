package io.nearcast.engine.quota;

/** Aborts a search that has passed {@link Quota#perSearch}. The search's caller catches it. */
public final class SearchTooLong extends RuntimeException {
  SearchTooLong() {
    super(null, null, /* enableSuppression= */ false, /* writableStackTrace= */ false);
  }
}
