package io.nearcast.files.input;

import static java.util.Objects.requireNonNull;

import io.nearcast.formats.BadRecord;
import io.nearcast.formats.fields.RowKind;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.zip.CRC32;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** A zip archive: either a zipped data file, a GTFS feed, a KMZ or an Excel workbook. */
final class Archive implements AutoCloseable {
  private static final Pattern NOT_DATA =
      Pattern.compile(
          "(?is)(.*/)?(__MACOSX/.*|\\.[^/]*|(read_?me|licen[cs]e|copying|notice)[^/]*)|.*(/|\\.(pdf|md|html?|docx?|png|jpe?g|gif|svg))");

  private final String name;
  private final ZipFile zip;
  private final ReadOptions options;
  private final Map<String, ZipEntry> entries = new TreeMap<>();
  private long unpackedBytes;

  Archive(String name, Path path, ReadOptions options) throws IOException {
    this.name = name;
    this.options = options;
    // Entry names not marked as UTF-8 may be in any code page. Latin-1 accepts every byte.
    zip = new ZipFile(path.toFile(), StandardCharsets.ISO_8859_1);
    try {
      zip.stream().forEach(entry -> entries.put(entry.getName(), entry));
    } catch (IllegalArgumentException e) {
      zip.close();
      throw new IOException("a name in the zip is damaged", e);
    }
  }

  boolean isWorkbook() {
    return entries.containsKey("xl/workbook.xml");
  }

  String chooseDataFile(RowKind kind) {
    List<String> files =
        entries.keySet().stream().filter(NOT_DATA.asMatchPredicate().negate()).toList();
    Optional<String> named = options.parts().selectFrom(entries.keySet());
    if (named.isPresent()) {
      return named.get();
    }
    OtherFormats.checkZipEntries(name, files);
    if (files.isEmpty()) {
      throw new UnusableInput(name + ": the zip holds no data file");
    }
    List<String> stops = matching(files, "stops\\.txt");
    if (stops.size() == 1 && !matching(files, "(agency|routes|trips)\\.txt").isEmpty()) {
      if (kind.isTimed()) {
        throw new UnusableInput(
            name + ": a GTFS feed has stops, which are places, and nothing that moves");
      }
      return stops.get(0);
    }
    List<String> maps = matching(files, "doc\\.kml");
    return PartSelection.onlyOrThrow(name, "files", maps.isEmpty() ? files : maps);
  }

  private static List<String> matching(List<String> files, String pattern) {
    return files.stream().filter(file -> file.matches("(?is)(.*/)?" + pattern)).toList();
  }

  /** Checks real sizes and checksums by unpacking everything, as declared sizes may be false. */
  void verifyAllEntries() throws IOException {
    for (String entry : entries.keySet()) {
      unpack(entry, OutputStream.nullOutputStream());
    }
  }

  void unpack(String file, OutputStream to) throws IOException {
    ZipEntry entry = requireNonNull(entries.get(file));
    CRC32 sum = new CRC32();
    byte[] buffer = new byte[1 << 16];
    try (InputStream from = zip.getInputStream(entry)) {
      for (int count; (count = from.read(buffer)) >= 0; ) {
        unpackedBytes += count;
        if (unpackedBytes > options.maxUnpackedBytes()) {
          throw new UnusableInput(
              name
                  + ": it unpacks to more than "
                  + options.maxUnpackedBytes() / 1_000_000
                  + " MB; --max-unpacked allows more");
        }
        sum.update(buffer, 0, count);
        to.write(buffer, 0, count);
      }
    }
    if (sum.getValue() != entry.getCrc()) {
      throw new UnusableInput(name + ": " + BadRecord.quote(file) + " in it fails its checksum");
    }
  }

  @Override
  public void close() throws IOException {
    zip.close();
  }
}
