package io.nearcast.files.loading;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.engine.Position;
import io.nearcast.files.input.PartSelection;
import io.nearcast.files.input.ReadListener;
import io.nearcast.files.input.ReadOptions;
import io.nearcast.formats.Times;
import io.nearcast.formats.ValidationRules;
import io.nearcast.formats.fields.FieldChoices;
import io.nearcast.index.Metric;
import java.nio.charset.Charset;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A loader whose options a test can set, and which keeps what it hears. */
final class Reading implements ReadListener {
  private static final Pattern OPTIONS =
      Pattern.compile("( --(field|part|date-order|encoding) ('[^']*'|\"[^\"]*\"|[^ ]*[^ ,;.]))+");
  private static final Pattern OPTION =
      Pattern.compile("--(\\S+) (?:'([^']*)'|\"([^\"]*)\"|(\\S+))");

  static final long NOW = 1_800_000_000_000L;

  final List<String> notes = new ArrayList<>();
  final List<String> warnings = new ArrayList<>();
  Metric metric = Metric.GEO;
  List<String> fields = List.of();
  ZoneId zone = ZoneOffset.UTC;
  Times.Order order;
  List<String> parts = List.of();
  Charset encoding;
  long mostUnpacked = 10_000_000;
  boolean strict;

  /** Adds the first options that a refusal proposes, as a user would paste them. */
  void paste(String refusal) {
    Matcher advice = OPTIONS.matcher(refusal);
    assertThat(advice.find()).as(refusal).isTrue();
    fields = new ArrayList<>(fields);
    for (Matcher option = OPTION.matcher(advice.group()); option.find(); ) {
      String value =
          Stream.of(option.group(2), option.group(3), option.group(4))
              .filter(Objects::nonNull)
              .findFirst()
              .orElseThrow();
      switch (option.group(1)) {
        case "field" -> fields.add(value);
        case "part" -> parts = List.of(value);
        case "encoding" -> encoding = Charset.forName(value);
        default -> order = Times.Order.valueOf(value.toUpperCase(Locale.ROOT));
      }
    }
  }

  FileLoader loader() {
    return new FileLoader(
        new ReadOptions(
            ValidationRules.of(metric),
            FieldChoices.parse(fields),
            new PartSelection(parts),
            zone,
            order,
            null,
            encoding,
            mostUnpacked,
            strict,
            NOW),
        this);
  }

  @Override
  public void note(String text) {
    notes.add(text);
  }

  @Override
  public void warning(String text) {
    warnings.add(text);
  }

  List<Position> positions(List<String> files) {
    PositionTable table = loader().positions(files);
    return IntStream.range(0, table.size()).mapToObj(table::get).toList();
  }
}
