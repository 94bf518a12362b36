package io.nearcast.formats.fields;

/** What the rows of a file are read as, which decides what its columns mean. */
public enum RowKind {
  PLACES,
  PLACE_UPDATES,
  POSITIONS,
  /** Points from which to search for the nearest places. */
  POINTS,
  QUERIES;

  /** Returns the scope of the {@code --field} options that apply to such rows. */
  public String scope() {
    return this == POSITIONS || this == POINTS ? "positions" : "places";
  }

  /** Whether the rows are events, which take effect in time order. */
  public boolean isTimed() {
    return this != PLACES && this != POINTS;
  }
}
