package io.nearcast.files.loading;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nearcast.formats.PlaceRecord;
import io.nearcast.index.Place;
import io.nearcast.index.Point;
import io.nearcast.testkit.Mangler;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDateTime;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.dhatim.fastexcel.Workbook;
import org.dhatim.fastexcel.Worksheet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Zips, workbooks, code pages, and the formats that are only named. */
class PackedFilesTest {
  private static final String TABLE = "id,lat,lon\na,50,20\n";
  private static final String CELLS = "<c><v>50.5</v></c><c><v>20</v></c>";

  private final Reading reading = new Reading();
  @TempDir Path folder;

  static byte[] workbook(String... sheets) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (Workbook book = new Workbook(bytes, "test", "1.0")) {
      book.newWorksheet("Notes").value(0, 0, "Nothing here");
      for (String name : sheets) {
        Worksheet sheet = book.newWorksheet(name);
        sheet.value(0, 0, "A title");
        List<String> header = List.of("id", "Latitude", "Longitude", "zip", "time");
        IntStream.range(0, header.size()).forEach(i -> sheet.value(2, i, header.get(i)));
        sheet.value(3, 0, 356938035643809L);
        sheet.value(3, 1, new BigDecimal("50.000999999999998"));
        sheet.value(3, 2, name.length());
        sheet.value(3, 3, 501);
        sheet.style(3, 3).format("00000").set();
        sheet.value(3, 4, LocalDateTime.of(2024, 5, 1, 8, 0, 7));
        sheet.style(3, 4).format("dd/mm/yyyy hh:mm").set();
      }
    }
    return bytes.toByteArray();
  }

  static byte[] zip(Map<String, byte[]> files) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ZipOutputStream zip = new ZipOutputStream(bytes)) {
      for (Map.Entry<String, byte[]> file : files.entrySet()) {
        zip.putNextEntry(new ZipEntry(file.getKey()));
        zip.write(file.getValue());
      }
    }
    return bytes.toByteArray();
  }

  /** A sound zip with one damaged file. */
  static byte[] mangleWithin(byte[] zip, Random random) throws IOException {
    Path copy = Files.write(Files.createTempFile("sample", ".zip"), zip);
    Map<String, byte[]> files = new TreeMap<>();
    try (ZipFile in = new ZipFile(copy.toFile())) {
      for (ZipEntry entry : in.stream().toList()) {
        files.put(entry.getName(), in.getInputStream(entry).readAllBytes());
      }
    } finally {
      Files.delete(copy);
    }
    files.compute(
        List.copyOf(files.keySet()).get(random.nextInt(files.size())),
        (name, bytes) -> Mangler.mangle(bytes, random));
    return zip(files);
  }

  private List<Place> places(byte[] bytes) throws IOException {
    return reading
        .loader()
        .places(List.of(Files.write(folder.resolve("data"), bytes).toString()))
        .stream()
        .map(PlaceRecord::place)
        .toList();
  }

  private static byte[] text(String text) {
    return text.getBytes(UTF_8);
  }

  @Test
  void aSheetGivesWhatItShows() throws IOException {
    List<String> file =
        List.of(Files.write(folder.resolve("a.xlsx"), workbook("Stops")).toString());
    assertThat(reading.loader().places(file))
        .containsExactly(
            PlaceRecord.of(
                Place.of("356938035643809", Point.latLon(50.001, 5), Map.of("zip", "00501")),
                Instant.parse("2024-05-01T08:00:07Z").toEpochMilli()));
  }

  /** The least that the standard asks for: no styles, no shared strings, and no addresses. */
  private static byte[] bareWorkbook(String moreTypes, String... rows) throws IOException {
    return zip(
        Map.of(
            "[Content_Types].xml",
            text("<Types>" + moreTypes + "</Types>"),
            "xl/workbook.xml",
            text(
                "<workbook xmlns:r='http://schemas.openxmlformats.org/officeDocument/2006/relationships'>"
                    + "<sheets><sheet name='Stops' sheetId='1' r:id='one'/></sheets></workbook>"),
            "xl/_rels/workbook.xml.rels",
            text("<Relationships><Relationship Id='one' Target='one.xml'/></Relationships>"),
            "xl/one.xml",
            text(
                "<worksheet><sheetData><row><c t='str'><v>lat</v></c><c t='str'><v>lon</v></c></row><row>"
                    + String.join("</row><row>", rows)
                    + "</row></sheetData></worksheet>")));
  }

  @Test
  void aWorkbookNeedsNoStyles() throws IOException {
    assertThat(places(bareWorkbook("", CELLS)))
        .map(place -> new Point(place.x(), place.y()))
        .containsExactly(Point.latLon(50.5, 20));
  }

  @Test
  void stylesThatAreNamedButMissingAreDamage() throws IOException {
    byte[] book =
        bareWorkbook(
            "<Override PartName='/xl/styles.xml' ContentType='application/vnd.openxmlformats-officedocument.spreadsheetml.styles+xml'/>",
            CELLS);
    assertThatThrownBy(() -> places(book)).hasMessageContainingAll("damaged", "styles.xml");
  }

  @Test
  void rowsWithoutNumbersAreCountedFromOne() throws IOException {
    places(bareWorkbook("", CELLS, CELLS.replace("50.5", "95")));
    assertThat(reading.warnings).singleElement().asString().contains("data:3");
  }

  @Test
  void strictDatesAreNamedWithTheWayOut() throws IOException {
    byte[] book = bareWorkbook("", CELLS + "<c t='d'><v>2024-05-01T08:00:00</v></c>");
    assertThatThrownBy(() -> places(book))
        .hasMessageContainingAll("Strict Open XML", "save it as an ordinary Excel workbook");
  }

  @Test
  void oneOfTwoSheetsMustBeChosen() throws IOException {
    byte[] book = workbook("Stops", "Depots");
    assertThatThrownBy(() -> places(book))
        .hasMessageContaining("(\"Stops\", \"Depots\"). Choose with --part");
    reading.parts = List.of("depots");
    assertThat(places(book).get(0).x()).isEqualTo(6);
  }

  @Test
  void aZipGivesItsOneDataFile() throws IOException {
    assertThat(
            places(
                zip(
                    Map.of(
                        "README.txt",
                        text("x"),
                        "__MACOSX/._a.csv",
                        text("x"),
                        "d/a.csv",
                        text(TABLE)))))
        .map(Place::id)
        .containsExactly("a");
    assertThat(places(zip(Map.of("a.xlsx", workbook("Stops"))))).hasSize(1);
    assertThat(
            places(zip(Map.of("doc.kml", text(ShapedFilesTest.KML), "files/other.kml", text("x")))))
        .hasSize(3);
  }

  @Test
  void oneOfTwoFilesMustBeChosen() throws IOException {
    byte[] zip = zip(Map.of("a.csv", text(TABLE), "b.csv", text(TABLE.replace("a,", "b,"))));
    assertThatThrownBy(() -> places(zip))
        .hasMessageContaining("(\"a.csv\", \"b.csv\"). Choose with --part");
    reading.parts = List.of("b.csv");
    assertThat(places(zip)).map(Place::id).containsExactly("b");
  }

  @Test
  void aPartThatNamesNothingIsAnError() {
    reading.parts = List.of("nowhere");
    assertThatThrownBy(() -> reading.loader().rejectUnusedOptions())
        .hasMessageStartingWith("--part \"nowhere\"");
  }

  @ParameterizedTest
  @ValueSource(strings = {"a.csv", "xl/workbook.xml"})
  void unpackingHasALimit(String name) {
    reading.mostUnpacked = 1_000_000;
    assertThatThrownBy(() -> places(zip(Map.of(name, new byte[1_000_001]))))
        .hasMessageContaining("more than 1 MB; --max-unpacked");
  }

  @Test
  void otherFormatsAreNamedWithTheirCommand() {
    assertThatThrownBy(() -> places(text("PAR1\u0015\u0004")))
        .hasMessageContainingAll("Parquet", "duckdb");
    assertThatThrownBy(() -> places(text("<osm version='0.6'/>")))
        .hasMessageContaining("osmium export");
    assertThatThrownBy(() -> places(zip(Map.of("a.shp", text("x"), "a.dbf", text("x")))))
        .hasMessageContainingAll("Shapefile", "ogr2ogr");
  }

  private static byte[] named(String names, String encoding) {
    return ("name;lat;lon\n" + names.replace(",", ";50;20\n") + ";50;20\n")
        .getBytes(Charset.forName(encoding));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
"""
windows-1251 | Вокзал,Рынок
windows-1253 | Αθήνα,Πάτρα
windows-1250 | Łódź,Kraków,Białystok
windows-1250 | Plzeň,Třebíč,České Budějovice
windows-1254 | Şanlıurfa,Muğla,Eskişehir,Çorum
windows-1257 | Šiauliai,Panevėžys,Kėdainiai,Jurbarkų
Shift_JIS    | 東京駅,新宿
GBK          | 北京站,上海
IBM850       | Café,München,Genève
x-MacRoman   | Café,München,Genève
""")
  void anotherCodePageStops(String encoding, String names) {
    assertThatThrownBy(() -> places(named(names, encoding)))
        .hasMessageContaining("Choose with --encoding");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "Café de l’Été,Hôtel à Nîmes",
        "Größe,München Süd",
        "São João,Conceição",
        "Tromsø,Ålesund",
        "Café,München,A Coruña,£5",
        "Hämeenlinna,Järvenpää"
      })
  void westernTextIsRead(String names) throws IOException {
    assertThat(places(named(names, "windows-1252")))
        .map(place -> place.properties().get("name"))
        .containsExactly((Object[]) names.split(",", -1));
  }
}
