package io.nearcast.topology.routing;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class PlaceMessageTest {
  @Test
  void everyKindSurvivesTheReportsTopic() {
    RecordVersion version = new RecordVersion(1, 2, 3, 4);
    PlaceMessage.Change deletion = new PlaceMessage.Change("p", version, null);
    for (PlaceMessage message :
        List.of(
            deletion,
            new PlaceMessage.Row(deletion),
            new PlaceMessage.Aliased("feed/é", deletion),
            new PlaceMessage.DeleteAlias("p", "feed/é", version),
            new PlaceMessage.MissedDelete("p", version),
            new PlaceMessage.Lookup("p", -7, 2))) {
      assertThat(PlaceMessage.decode(new byte[] {'p'}, message.encode())).isEqualTo(message);
    }
  }
}
