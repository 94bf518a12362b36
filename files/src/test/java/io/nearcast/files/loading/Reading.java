package io.nearcast.files.loading;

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
import java.util.stream.IntStream;

/** A loader whose options a test can set, and which keeps what it hears. */
final class Reading implements ReadListener {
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
