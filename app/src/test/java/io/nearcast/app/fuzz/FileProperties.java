package io.nearcast.app.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.engine.Places;
import io.nearcast.files.input.PartSelection;
import io.nearcast.files.input.ReadListener;
import io.nearcast.files.input.ReadOptions;
import io.nearcast.files.input.UnusableInput;
import io.nearcast.files.loading.FileLoader;
import io.nearcast.files.loading.PositionTable;
import io.nearcast.formats.ValidationRules;
import io.nearcast.formats.fields.FieldChoices;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Metric;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.ZoneOffset;
import java.util.List;
import java.util.stream.IntStream;

/** What must hold for any bytes in a file: they are refused as unusable, or give valid rows. */
public final class FileProperties implements ReadListener {
  private static final ReadOptions OPTIONS =
      new ReadOptions(
          ValidationRules.of(Metric.GEO),
          FieldChoices.NONE,
          new PartSelection(List.of()),
          ZoneOffset.UTC,
          null,
          null,
          null,
          1_000_000,
          false,
          1_800_000_000_000L);

  private static Path file;

  private FileProperties() {}

  /** Jazzer calls this. */
  public static void fuzzerTestOneInput(byte[] input) throws IOException {
    if (file == null) {
      file = Files.createTempFile(Path.of("target"), "fuzz", "");
    }
    List<String> files = List.of(Files.write(file, input).toString());
    FileLoader loader = new FileLoader(OPTIONS, new FileProperties());
    try {
      if (input.length % 2 == 0) {
        loader
            .places(files)
            .forEach(place -> place.applyTo(new Places(Metric.GEO, IndexKind.RTREE), 0));
      } else {
        PositionTable table = loader.positions(files);
        IntStream.range(0, table.size())
            .mapToObj(table::get)
            .filter(row -> !PositionTable.isLeave(row))
            .forEach(row -> Metric.GEO.check(row.x(), row.y()));
      }
    } catch (UnusableInput e) {
      assertThat(e).hasMessageContaining(files.get(0));
    }
  }

  @Override
  public void note(String text) {}

  @Override
  public void warning(String text) {}
}
