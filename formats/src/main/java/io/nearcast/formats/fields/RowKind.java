package io.nearcast.formats.fields;

/** What a file is read for, which decides what its columns and parts mean. */
public enum RowKind {
  PLACES,
  PLACE_UPDATES,
  POSITIONS,
  /** To search from. */
  POINTS,
  QUERIES;

  /** As in {@code --field}. */
  public String scope() {
    return this == POSITIONS || this == POINTS ? "positions" : "places";
  }

  public boolean isTimed() {
    return this != PLACES && this != POINTS;
  }
}
