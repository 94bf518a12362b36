package io.nearcast.files.loading;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nearcast.engine.Position;
import io.nearcast.formats.PlaceRecord;
import io.nearcast.index.Place;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each kind of wrapping, id and location, in other shapes than those of {@link ExportsTest}. */
class ShapedFilesTest {
  static final String KML =
"""
<kml><Document><name>Map</name><Style><name>no</name></Style><Folder><name>Parks</name>
<Placemark id="park"><MultiGeometry><Polygon><outerBoundaryIs><LinearRing><coordinates>1,1 5,1 5, 5 1,5 1,1</coordinates></LinearRing></outerBoundaryIs>
<innerBoundaryIs><LinearRing><coordinates>2,2 4,2 4,4 2,4 2,2</coordinates></LinearRing></innerBoundaryIs></Polygon></MultiGeometry>
<ExtendedData><SchemaData><SimpleData name="size">large</SimpleData></SchemaData></ExtendedData></Placemark></Folder>
<Placemark><name>ada</name><gx:Track><when>2024-05-01T08:00:00Z</when><when>2024-05-01T08:01:00Z</when><gx:coord>20 50 0</gx:coord><gx:coord>20 50.01 0</gx:coord></gx:Track></Placemark>
<Placemark><name>bo</name><gx:Track><when>2024-05-01T08:00:30Z</when><when>2024-05-01T08:01:30Z</when><gx:coord>21 50 0</gx:coord><gx:coord>21 50.01 0</gx:coord></gx:Track></Placemark>
</Document></kml>
""";
  static final String RINGS =
"""
{"fields":[{"name":"FID"}],"features":[{"attributes":{"FID":7,"X":1,"Y":1},"geometry":{"rings":[[[2,2],[4,2],[4,4],[2,4],[2,2]],[[1,1],[1,5],[5,5],[5,1],[1,1]]]}}],"spatialReference":{"wkid":4326}}
""";

  private final Reading reading = new Reading();
  @TempDir Path folder;

  private List<String> file(String text) throws IOException {
    return List.of(
        Files.writeString(folder.resolve("one"), text.replace('\'', '"').replace('~', '\n'))
            .toString());
  }

  private List<Place> places(String text) throws IOException {
    List<String> file = file(text);
    return reading.loader().places(file).stream().map(PlaceRecord::place).toList();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
"""
{'network':{'id':'n','location':{'latitude':1,'longitude':1},'stations':[{'id':'a','latitude':50.5,'longitude':20.25}]}}
{'hits':{'total':1,'hits':[{'_id':'a','_source':{'at':{'lat':50.5,'lon':20.25}}}]},'errors':[{'code':1}]}
[{'page':1,'results':[{'id':'a','lat':50.5,'lng':20.25}]}]
{'id':'a','lat':50.5,'lon':20.25,'features':['wifi'],'doors':[{'lat':1,'lon':1}]}
{'items':[{'id':'a','center':{'lat':50.5,'lon':20.25}}]}
{'id':'a','latE7':505000000,'lngE7':202500000}
id,lat_e6,lon_e6~a,50500000,20250000
id,Location 1~a,'1 Elm St~Town, ST 12345~(50.5, 20.25)'
id;geo_point_2d~a;50.5, 20.25
id,lonlat~a,'(20.25,50.5)'
id,Georeference~a,POINT (20.25 50.5)
id,X,Y,Location~a,1100000,1900000,'(50.5, 20.25)'
{'id':'a','x':997000.5,'y':231000.5,'the_geom':{'type':'Point','coordinates':[20.25,50.5]}}
{'_id':{'$oid':'a'},'lat':{'$numberDecimal':'50.5'},'lon':{'$numberDouble':'20.25'}}
""")
  void theSamePlaceIsFound(String text) throws IOException {
    assertThat(places(text))
        .map(one -> one.id() + " " + one.y() + " " + one.x())
        .containsExactly("a 50.5 20.25");
    assertThat(reading.warnings).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
"""
{'data':[{'id':'a','gps':[{'lat':1,'lon':1,'time':1},{'lat':1,'lon':1,'time':3}]},{'gps':[{'lat':2,'lon':2,'time':2}],'id':'b'}]} | a b a
{'points':[{'lat':1,'lon':1,'time':1},{'lat':1,'lon':1,'time':3}],'vehicle_id':'a'}~{'vehicle_id':'b','points':[{'lat':2,'lon':2,'time':2}]} | a b a
id,trip_id,lat,lon,when~1,a,1,1,2024-05-01 08:00~2,b,2,2,2024-05-01 08:01~3,a,1,1,2024-05-01 08:02 | a b a
id,uid,lat,lon~1,a,1,1~2,b,2,2~3,a,1,1 | a b a
id,vehicle,lat,lon~a,car,1,1~b,car,2,2~c,car,1,1 | a b c
name,mode,lat,lon,zeit~a,x,1,1,1714550400~b,x,2,2,1714550401~a,y,1,1,1714550402~b,y,2,2,1714550403 | a b a b
mode,lat,lon,t~x,1,1,1714550400~y,1,1.001,1714550410~x,1,1.002,1714550420~y,1,1.003,1714550430 | one one one one
id,travel_time,lat,lon,seen~b,1,1,1,2024-05-01 08:01~a,2,2,2,2024-05-01 08:00 | a b
""")
  void usersAreToldByNamesAndValues(String text, String users) throws IOException {
    assertThat(reading.positions(file(text)))
        .map(Position::user)
        .containsExactly(users.split(" ", -1));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
"""
{'bikes':[{'lat':1,'lon':1}],'data':{'docks':[{'lat':2,'lon':2}]}} | 2 lists with locations ("/bikes", "/data/docks"). Choose with --part "/bikes"
{'features':[{'attributes':{},'geometry':{'x':1,'y':1}}],'spatialReference':{'wkid':102100,'latestWkid':3857}} | its crs is "EPSG:3857", not longitude and latitude. Ask ArcGIS for outSR=4326
id,lat,lon,time~1,1,1,1714550400~2,1,1,1714550401~3,1,1,1714550402~4,1,1,1714550403~5,1,1,1714550404 | "id" could name users or number the rows
lat,lon,sent,got~1,1,2024-05-01 08:00,2024-05-01 08:01 | time could be "sent" or "got"
at~'(-97.7, 30.2)' | use --field lat=at[2] --field lon=at[1]
{'elements':[{'type':'way','id':1,'nodes':[1,2]},{'type':'node','id':1,'lat':'x','lon':1}]} | ask Overpass for "out center"
<kml><NetworkLink/></kml> | only links to its data
""")
  void aDoubtStops(String text, String message) {
    assertThatThrownBy(() -> reading.positions(file(text))).hasMessageContaining(message);
  }

  @Test
  void theAdviceOfAStopWorks() throws IOException {
    reading.parts = List.of("docks");
    assertThat(places("{'bikes':[{'lat':1,'lon':1}],'data':{'docks':[{'lat':2,'lon':2}]}}"))
        .map(Place::y)
        .containsExactly(2.0);
    reading.fields = List.of("lat=at[2]", "lon=at[1]");
    assertThat(places("at~'(-97.7, 30.2)'")).map(Place::y).containsExactly(30.2);
  }

  @Test
  void anIdThatRepeatsOnlyLateInTheFileStillNamesUsers() throws IOException {
    String rows =
        IntStream.range(0, 2400)
            .mapToObj(i -> i % 1200 + ",1,1," + (1714550400 + i))
            .collect(Collectors.joining("~"));
    assertThat(
            reading.positions(file("id,lat,lon,time~" + rows)).stream()
                .map(Position::user)
                .distinct())
        .hasSize(1200);
  }

  @Test
  void usersAreFoundInAFileThatIsSortedByThem() throws IOException {
    String rows =
        IntStream.range(0, 3000)
            .mapToObj(i -> "n" + i / 1500 + "," + (1 + i / 1500) + ",1," + (1714550400 + i % 1500))
            .collect(Collectors.joining("~"));
    assertThat(
            reading.positions(file("who,lat,lon,time~" + rows)).stream()
                .map(Position::user)
                .distinct())
        .containsExactly("n0", "n1");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "['a',50,20]~['b',51,20]",
        "[['a',50,20],['b',51,20]]",
        "{'rows':[['a',50,20],['b',51,20]]}",
        "x a 50 20~x b 51 20",
        "x\t'a\t50\t20~x\tb\t51\t20"
      })
  void columnsGoByNumber(String text) throws IOException {
    reading.fields = text.startsWith("x") ? List.of("lat=3", "lon=4") : List.of("lat=/1", "lon=/2");
    assertThat(places(text)).map(Place::y).containsExactly(50.0, 51.0);
  }

  @Test
  void holesStayHoles() throws IOException {
    for (String text : List.of(KML, RINGS)) {
      assertThat(places(text).get(0).geometry().orElseThrow().getArea()).isEqualTo(12);
    }
  }

  @Test
  void kmlGivesFoldersDataAndTracks() throws IOException {
    assertThat(places(KML))
        .map(Place::properties)
        .containsExactly(
            Map.of("folder", "Parks", "size", "large"),
            Map.of("name", "ada"),
            Map.of("name", "bo"));
    assertThat(reading.positions(file(KML)))
        .map(at -> at.user() + " " + at.x())
        .containsExactly("ada 20.0", "bo 21.0", "ada 20.0", "bo 21.0");
  }

  @Test
  void aRecordersFoldersNameThePhone() throws IOException {
    Path month = Files.createDirectories(folder.resolve("ada/van")).resolve("2024-05.rec");
    Files.writeString(
        month,
        "2024-05-01T08:00:00Z\tlwt \t{\"_type\":\"lwt\"}\n2024-05-01T08:01:00Z\t* \t{\"_type\":\"location\",\"lat\":1,\"lon\":2,\"tst\":1714550460}\n");
    assertThat(reading.positions(List.of(month.toString())))
        .containsExactly(Position.latLon("owntracks/ada/van", 1, 2, 1714550460000L));
  }
}
