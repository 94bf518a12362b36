package io.nearcast.files.loading;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.nearcast.files.input.UnusableInput;
import io.nearcast.formats.Times;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Files like those that the public has, which are read rightly or refused with advice that works.
 */
class LookAlikesTest {
  private static final Pattern OPTIONS =
      Pattern.compile("( --(field|part|date-order) ('[^']*'|\"[^\"]*\"|[^ ]*[^ ,;.]))+");
  private static final Pattern OPTION =
      Pattern.compile("--(\\S+) (?:'([^']*)'|\"([^\"]*)\"|(\\S+))");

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
    Matcher advice = OPTIONS.matcher(refusal.getMessage());
    assertThat(advice.find()).as(refusal.getMessage()).isTrue();
    reading.fields = new ArrayList<>();
    for (Matcher option = OPTION.matcher(advice.group()); option.find(); ) {
      String value =
          Stream.of(option.group(2), option.group(3), option.group(4))
              .filter(Objects::nonNull)
              .findFirst()
              .orElseThrow();
      switch (option.group(1)) {
        case "field" -> reading.fields.add(value);
        case "part" -> reading.parts = List.of(value);
        default -> reading.order = Times.Order.valueOf(value.toUpperCase(Locale.ROOT));
      }
    }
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
        .contains("3 of the first 3 moves")
        .endsWith("--field " + idOption + " --field time=time");
    reading.warnings.clear();
    reading.fields = List.of(idOption, "time=time");
    assertThat(read("positions", text)).isEqualTo(read);
    assertThat(reading.warnings).isEmpty();
  }

  @Test
  void aPointInWktMayHaveItsLatitudeFirst() throws IOException {
    reading.fields = List.of("id=1", "lat=2[1]", "lon=2[2]");
    assertThat(read("places", "x;POINT(50.5 20.25)")).isEqualTo("x@50.5");
  }

  @Test
  void pairedQuotesAroundWhatLooksLikeRowsStop() {
    assertThatThrownBy(() -> read("places", "id,lat,lon,size~a,1.501,2,'5~b,2.501,2,6'"))
        .hasMessageContaining("one:2: a quote opens here and closes in line 3");
  }
}
