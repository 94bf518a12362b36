package io.nearcast.files.rows;

import io.nearcast.files.input.UnusableInput;
import io.nearcast.formats.BadRecord;
import java.util.Map;
import java.util.regex.Pattern;

/** Rejects JSON whose declared coordinate reference system is not longitude and latitude. */
final class Crs {
  private static final Pattern LON_LAT = Pattern.compile("(?i).*(CRS:?84|EPSG\\W.*\\b(4326|4979))");

  private Crs() {}

  static void check(String file, Map<?, ?> object) {
    String name = "CRS84";
    String advice = UnusableInput.PROJECTED_ADVICE;
    if (object.get("crs") instanceof Map<?, ?> crs
        && crs.get("properties") instanceof Map<?, ?> about) {
      name =
          about.get("code") != null
              ? "EPSG:" + about.get("code")
              : String.valueOf(about.get(about.containsKey("href") ? "href" : "name"));
    } else if (object.get("spatialReference") instanceof Map<?, ?> reference
        && reference.get("wkid") != null) {
      name = "EPSG:" + reference.get(reference.containsKey("latestWkid") ? "latestWkid" : "wkid");
      advice = "Ask ArcGIS for outSR=4326. " + advice;
    }
    if (!LON_LAT.matcher(name).matches()) {
      throw new UnusableInput(
          file
              + ": its crs is "
              + BadRecord.quote(name)
              + ", not longitude and latitude. "
              + advice);
    }
  }
}
