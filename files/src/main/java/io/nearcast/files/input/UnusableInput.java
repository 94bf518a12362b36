package io.nearcast.files.input;

/** Thrown if a whole file is unreadable or ambiguous. The message gives the cause and a fix. */
public final class UnusableInput extends RuntimeException {
  /** The fix for a file whose coordinates are in a map projection, not in degrees. */
  public static final String PROJECTED_ADVICE =
      "Convert it to WGS 84 (ogr2ogr -t_srs EPSG:4326), or measure in its own unit with --metric euclidean";

  public UnusableInput(String message) {
    super(message);
  }

  public UnusableInput(String message, Throwable cause) {
    super(message, cause);
  }
}
