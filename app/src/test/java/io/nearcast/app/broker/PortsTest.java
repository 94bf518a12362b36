package io.nearcast.app.broker;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PortsTest {
  @Test
  void aFreePortIsNeverOneThatAnotherServerIsAboutToBind() {
    List<Integer> chosen =
        IntStream.range(20_000, 21_000).map(Ports::ifFreeElseZero).boxed().toList();
    assertThat(Stream.generate(Ports::anyFree).limit(1000).toList())
        .doesNotHaveDuplicates()
        .doesNotContainAnyElementsOf(chosen)
        .allMatch(port -> port < 32_768);
  }
}
