package io.nearcast.files.loading;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.nearcast.files.input.UnusableInput;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Files like those that the public has, which are read rightly or refused with advice that works.
 */
class LookAlikesTest {
  private final Reading reading = new Reading();
  @TempDir Path folder;

  /** A text in the tables has a single quote for a double one, and a tilde for a line break. */
  private String read(String kind, String text) throws IOException {
    List<String> file =
        List.of(
            Files.writeString(folder.resolve("one"), text.replace('\'', '"').replace('~', '\n'))
                .toString());
    return kind.equals("places")
        ? reading.loader().places(file).stream()
            .map(one -> one.id() + "@" + one.place().y())
            .collect(Collectors.joining(" "))
        : reading.positions(file).stream()
            .map(one -> one.user() + "@" + Math.max(0, one.time()) / 1000 % 86_400)
            .collect(Collectors.joining(" "));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
"""
places | id;name;lat;lon~a;'X' OR 'Y;1.5;2~b;Z;2.5;2~c;'X' OR 'Y;3.5;2~d;'p;q';4.5;2 | a@1.5 b@2.5 c@3.5 d@4.5
places | id,lat,lon,note~a,1.5,2,'Open~Mon,9,17,late'~b,2.5,2,'x~y' | a@1.5 b@2.5
places | id,name,street,lat,lon~a,'Bee,Low,1.5,2~b,Cee,'Side, 4',2.5,2~c,'D~E',F,3.5,2~d,'G,H,4.5,2 | a@1.5 b@2.5 c@3.5 d@4.5
places | id,addr,name,lat,lon~a,'Elm, 7','Joe,1.5,2~b,Oak,c,2.5,2~c,Yew,'Eve,3.5,2~d,Box,f,4.5,2 | a@1.5 b@2.5 c@3.5 d@4.5
places | id,name,lat,lon~x,'Bob,,~a,c,1.5,2~b,'Cafe, Bar',2.5,2 | a@1.5 b@2.5
places | id,lat,lon,name,note~a,1.5,2,'Joe~b,2.5,2,Ann~c,3.5,2,'d, e',x | a@1.5 b@2.5 c@3.5
places | id,addr,floor,lat,lon,name,note~a,'Elm, 7',4,1.5,2,'Joe,~b,'Oak, 9',6,2.5,2,c, | a@1.5 b@2.5
places | id,name,floor,note,lat,lon,size~a,'Joe,4,'b, c',1.5,2,3~b,'Big, old' inn,4,x,2.5,2,3 | a@1.5 b@2.5
places | id,note,lat,lon,more~a,'x~y',1.5,2,'z~w'~b,'p~q',2.5,2,'stray~c,r,3.5,2,s | a@1.5 b@2.5 c@3.5
places | shop_id,lat,lon~a,1.5,2~b,2.5,2~c,3.5,2~c,4.5,2 | a@1.5 b@2.5 c@3.5 c@4.5
places | id,address,lat,lon~a,'1 Elm~Town, ST',1.5,2~b,x,2.5,2 | a@1.5 b@2.5
places | Titolo~idPunto;Latitudine;Longitudine~71;1.5;2 | 71@1.5
places | id,緯度,経度~a,1.5,2 | a@1.5
places | id_commune,ID borne,lat,lon~9,a,1.5,2~9,b,2.5,2 | a@1.5 b@2.5
places | owner_x_id,lat,lon~9,1.5,2~9,2.5,2 | 1@1.5 2@2.5
places | id,coordonneesXY~a,'[2.0,1.5]' | a@1.5
places | {'type':'Feature','properties':{'OBJECTID':41},'geometry':{'type':'Point','coordinates':[2,1.5]}} | 41@1.5
places | [{'bike_id':'a','station_id':'s'},{'bike_id':'b','lat':1.5,'lon':2}] | b@1.5
positions | vid,lat,lon,dt,plan_time~7,1,1,2024-05-01 00:00:05,~7,1,1,2024-05-01 00:00:06,2024-05-01 00:09 | 7@5 7@6
positions | [[{'entity_id':'a','lat':1,'lon':1,'changed':'2024-05-01 00:00','updated':'2024-05-01 00:01'},{'entity_id':'a','lat':1.01,'lon':1,'changed':'2024-05-01 00:00','updated':'2024-05-01 00:02'}]] | a@60 a@120
positions | {'journey':{'VehicleRef':'a','lat':1,'lon':1},'time':'2024-05-01 00:01'} | a@60
""")
  void isReadRightly(String kind, String text, String expected) throws IOException {
    assertThat(read(kind, text)).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
"""
places | id,szer geo,dł geo~a,50.001,20.002 | a@50.001
places | id;nord;est~a;45,4642;9,1900 | a@45.4642
positions | trip_id,targa,lat,lon,time~0,A1,1,1,1000~0,B2,2,2,1000~0,A1,1,1,2000~0,B2,2,2,2000 | A1@1 B2@1 A1@2 B2@2
positions | timestamp,rilevato,lat,lon~2024-05-01 00:00,2024-05-01 00:01,1,1~2024-05-01 00:00,2024-05-01 00:02,1.01,1 | one@60 one@120
places | id,p,q~a,139.701,35.602 | a@35.602
places | {'id':'a','p':50.001,'q':20.002} | a@50.001
places | id,at~a,'[50.5, 20.25]' | a@50.5
places | x;POINT(20.25 50.5)~y;POINT(20.25 51.5) | 1@50.5 2@51.5
places | id,wkt~a,POINT(35.5 139.5) | a@35.5
places | id,GPS lat,GPS lon~a,139.5,35.5 | a@35.5
positions | route,lat,lon~1,1,1~1,1.001,1~2,2,2~2,2.001,2~3,3,3~3,3.001,3 | 1@0 1@0 2@0 2@0 3@0 3@0
positions | hex,track,lat,lon~f01,71.4,1,1~f02,71.4,2,2~f03,9.5,3,3 | f01@0 f02@0 f03@0
positions | vehicle_id,trip_id,lat,lon,time~0,a,1,1,1000~0,b,2,2,1000~0,a,1,1,2000~0,b,2,2,2000 | a@1 b@1 a@2 b@2
positions | id,lat,lon,time,seen~a,1,1,2024-05-01 00:00,2024-05-01 00:01~a,1.01,1,2024-05-01 00:00,2024-05-01 00:02 | a@60 a@120
positions | TAG,DATE,TIME,lat,lon~T,240501,000005,1,1~T,240501,000006,1,1 | one@5 one@6
positions | {'days':[{'visit':{'at':{'lat':1,'lon':1}}},{'path':[{'lat':1,'lon':1,'time':5000}]}]} | one@5
""")
  void isRefusedWithAdviceThatWorks(String kind, String text, String expected) throws IOException {
    Throwable refusal = catchThrowable(() -> read(kind, text));
    assertThat(refusal).isInstanceOf(UnusableInput.class);
    reading.paste(refusal.getMessage());
    assertThat(read(kind, text)).as(refusal.getMessage()).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
"""
vehicle_id,lat,lon,time~0,1,1,1000~0,2,2,1000~0,1,1,2000~0,2,2,2000 | vehicle_id
lat,lon,time~1,1,1000~2,2,2000~3,3,3000~4,4,4000 |
""")
  void usersThatJumpWithEveryGuessGetAWarningThatItsAdviceEnds(String text, String id)
      throws IOException {
    String read = read("positions", text);
    String idOption = "id=" + Objects.toString(id, "");
    assertThat(reading.warnings)
        .singleElement()
        .asString()
        .contains("3 of 3 moves")
        .endsWith("--field " + idOption + " --field time=time");
    reading.warnings.clear();
    reading.fields = List.of(idOption, "time=time");
    assertThat(read("positions", text)).isEqualTo(read);
    assertThat(reading.warnings).isEmpty();
  }

  @Test
  void soDoUsersThatJumpOnlyLateInTheFile() throws IOException {
    read(
        "positions",
        "vehicle_id,lat,lon,time~"
            + rows(4000, i -> i / 100 + "," + (i < 2000 ? 1 : 1 + i % 2) + ",1," + 1000 * i));
    assertThat(reading.warnings).singleElement().asString().contains("1,980 of 3,960 moves");
  }

  private static String rows(int count, IntFunction<String> row) {
    return IntStream.range(0, count).mapToObj(row).collect(Collectors.joining("~"));
  }

  @Test
  void strayQuotesInALargeFileCostNoRow() throws IOException {
    String wide = "x".repeat(10_000);
    assertThat(
            read(
                    "places",
                    "id,lat,lon,name~"
                        + rows(2000, i -> i + ",1.5,2," + (i == 5 ? "'" : "") + wide))
                .split(" ", -1))
        .hasSize(2000);
    assertThat(
            read("places", "id,lat,lon,name~" + rows(20_000, i -> i + ",1.5,2,'n")).split(" ", -1))
        .hasSize(20_000);
  }

  @Test
  void aLineWithoutAnEndStops() {
    assertThatThrownBy(
            () -> read("places", "id,lat,lon,name~a,1.5,2,'b~c,1.5,2," + "x".repeat(17 << 20)))
        .hasMessageContaining("too long for a table");
  }

  @Test
  void aPointInWktMayHaveItsLatitudeFirst() throws IOException {
    reading.fields = List.of("id=1", "lat=2[1]", "lon=2[2]");
    assertThat(read("places", "x;POINT(50.5 20.25)")).isEqualTo("x@50.5");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "id,lat,lon,size~a,1.501,2,'5~b,2.501,2,6'",
        "id,name,lat,lon~a,'Joe,1.5,2~b,Ann,2.5,2~c,5',3.5,2",
        "id,lat,lon,name,note~a,1.5,2,'Joe,x~b,2.5,2,Ann~c,3.5,2,5'",
        "id,name,lat,lon~a,'Joe,,~b,Ann,2.5,2~c,5',3.5,2"
      })
  void pairedQuotesAroundWhatLooksLikeRowsStop(String text) {
    assertThatThrownBy(() -> read("places", text))
        .hasMessageContaining("one:2: a quote opens here and closes in line ");
  }
}
