package io.nearcast.files.input;

import java.util.List;
import java.util.regex.Pattern;

/** Recognises unsupported formats, and throws an error with a command that converts them. */
public final class OtherFormats {
  private static final String OGR = "ogr2ogr -t_srs EPSG:4326 out.geojson FILE";
  private static final String OFFICE = "soffice --headless --convert-to xlsx FILE";
  private static final String OSMIUM = "osmium export FILE -o out.geojson";

  private record Format(Pattern signature, String name, String command) {
    Format(String mark, String name, String command) {
      this(Pattern.compile(mark, Pattern.DOTALL), name, command);
    }
  }

  private static final List<Format> BY_FIRST_BYTES =
      List.of(
          new Format(
              "PAR1\\x15", "a Parquet file", "duckdb -c \"COPY (FROM 'FILE') TO 'out.csv'\""),
          new Format("ARROW1\\x00", "an Arrow file", OGR),
          new Format("Obj\\x01", "an Avro container", "avro-tools tojson FILE"),
          new Format("SQLite format 3\\x00.{52}GP", "a GeoPackage", OGR),
          new Format(
              "SQLite format 3\\x00",
              "an SQLite database",
              "sqlite3 -header -csv FILE 'SELECT * FROM TABLE'"),
          new Format("\\xd0\\xcf\\x11\\xe0", "an old or locked Excel workbook", OFFICE),
          new Format("\\x00\\x00\\x27\\x0a", "a Shapefile", OGR),
          new Format("fgb\\x03", "a FlatGeobuf file", OGR),
          new Format("\\x00.{5}OSMHeader", "OpenStreetMap's PBF", OSMIUM),
          new Format(
              "[\\x0c\\x0e].{7}\\.FIT",
              "a Garmin FIT file", "gpsbabel -i garmin_fit -f FILE -o gpx -F out.gpx"),
          new Format("BZh[1-9]1AY", "packed by bzip2", "bunzip2 FILE"),
          new Format("\\xfd7zXZ", "packed by xz", "unxz FILE"),
          new Format("\\x28\\xb5\\x2f\\xfd", "packed by zstd", "unzstd FILE"),
          new Format("7z\\xbc\\xaf", "a 7-Zip archive", "7z x FILE"),
          new Format("Rar!\\x1a", "a RAR archive", "unrar x FILE"),
          new Format("PK\\x03\\x04", "a zip within an archive", "unzip FILE"),
          new Format(".{257}ustar[\\x00 ]", "a tar archive", "tar -xf FILE"),
          new Format(
              "\\s*\\{\\s*\"type\"\\s*:\\s*\"Topology\"", "TopoJSON", "ogr2ogr out.geojson FILE"));

  private static final List<Format> BY_ENTRY =
      List.of(
          new Format("(?i).*\\.shp$", "a zipped Shapefile", OGR.replace("FILE", "/vsizip/FILE")),
          new Format("(?i).*\\.gdbtable$", "a zipped geodatabase", OGR),
          new Format("content\\.xml$", "an OpenDocument file", OFFICE),
          new Format("xl/workbook\\.bin$", "a binary Excel workbook", OFFICE));

  private static final List<Format> BY_XML_ROOT =
      List.of(
          new Format("osm$", "OpenStreetMap's XML", OSMIUM),
          new Format(
              "TrainingCenterDatabase$",
              "a Garmin TCX file",
              "gpsbabel -i gtrnctr -f FILE -o gpx -F out.gpx"),
          new Format("FeatureCollection$", "GML", OGR),
          new Format("Workbook$", "an Excel 2003 workbook", OFFICE));

  private OtherFormats() {}

  static void checkMagicBytes(String file, String start) {
    check(file, BY_FIRST_BYTES, start);
  }

  static void checkZipEntries(String file, List<String> entries) {
    entries.forEach(entry -> check(file, BY_ENTRY, entry));
  }

  public static void checkXmlRoot(String file, String root) {
    check(file, BY_XML_ROOT, root);
  }

  private static void check(String file, List<Format> formats, String text) {
    for (Format format : formats) {
      if (format.signature().matcher(text).lookingAt()) {
        throw new UnusableInput(
            file
                + ": this is "
                + format.name()
                + ", which Nearcast does not read as rows. First run: "
                + format.command());
      }
    }
  }
}
