package io.nearcast.app.options;

import io.nearcast.engine.EngineSettings;
import io.nearcast.engine.Query;
import io.nearcast.engine.Strategy;
import io.nearcast.engine.Where;
import io.nearcast.files.input.UnusableInput;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Json;
import io.nearcast.formats.Limits;
import io.nearcast.formats.QueriesRecord;
import io.nearcast.index.IndexKind;
import io.nearcast.topology.config.TopologyConfig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Option;

/** The query engine's options, shared by {@code serve}, {@code replay} and {@code demo}. */
public final class EngineOptions {
  private static final String NONE = "none";

  @Option(
      names = "--k",
      paramLabel = "N",
      order = 50,
      description =
          "Places per answer, 1 to 1000, unless a query says otherwise. Default: 10, and 5 in demo.")
  public @Nullable Integer k;

  @Option(
      names = "--index",
      paramLabel = "NAME",
      order = 51,
      description = "rtree (the default) or mqrtree.")
  public IndexKind index = TopologyConfig.DEFAULT_INDEX;

  @Option(
      names = "--strategy",
      paramLabel = "NAME",
      order = 52,
      description =
          "Where to search when a safe region fails: parent (the default), from the tree node around the region; root, from the tree's root; repeat, keep no region and always search.")
  private Strategy strategy = Strategy.PARENT;

  @Option(
      names = "--region-cap",
      paramLabel = "N|none",
      order = 53,
      description = "The most places in a safe region. Default: follows k (32 for k = 10).")
  private @Nullable String regionCap;

  @Option(
      names = "--place-ttl",
      paramLabel = "D|none",
      order = 54,
      description = "A place not renewed for this long is gone. Default: none.")
  private String placeTtl = NONE;

  @Option(
      names = "--user-ttl",
      paramLabel = "D|none",
      order = 55,
      description = "A user silent for this long leaves. Default: 7d.")
  private String userTtl = "7d";

  @Option(
      names = "--default-queries",
      paramLabel = "FILE",
      order = 56,
      description = "A JSON list of queries, for the users who have none of their own.")
  private @Nullable Path defaultQueries;

  @Option(
      names = "--visible",
      paramLabel = "JSON",
      order = 57,
      description =
          "A where that every standing query must meet too, such as '{\"sharedWith\":{\"user\":\"id\"}}'.")
  private String visible = "{}";

  public EngineSettings settings() {
    return settings(EngineSettings.defaults().k());
  }

  public EngineSettings settings(int defaultK) {
    EngineSettings settings =
        EngineSettings.defaults()
            .withStrategy(strategy)
            .withRegionCap(cap())
            .withVisible(visible())
            .withUserTtl(ttl("--user-ttl", userTtl));
    settings = settings.withK(k == null ? defaultK : k);
    return defaultQueries == null
        ? settings
        : settings.withDefaultQueries(read(defaultQueries, settings.k()));
  }

  private static @Nullable List<Query> read(Path file, int k) {
    try {
      Object json = Json.parse(Files.readAllBytes(file));
      return QueriesRecord.of(
              "default", Json.object("queries", Json.asList("its content", json)), k)
          .queries();
    } catch (IOException e) {
      String problem =
          e instanceof NoSuchFileException ? "no such file" : "cannot be read: " + e.getMessage();
      throw new UnusableInput("--default-queries " + file + ": " + problem, e);
    } catch (BadRecord e) {
      throw new UnusableInput("--default-queries " + file + ": " + e.reason(), e);
    }
  }

  private Where visible() {
    try {
      Where where = Where.of(Json.asObject("it", Json.parse(visible)));
      Limits.checkFilters("it", List.of(where));
      return where;
    } catch (BadRecord | IllegalArgumentException e) {
      throw new IllegalArgumentException("--visible: " + e.getMessage(), e);
    }
  }

  public @Nullable Duration placeTtl() {
    return ttl("--place-ttl", placeTtl);
  }

  private int cap() {
    if (regionCap == null || regionCap.equals(NONE)) {
      return regionCap == null ? EngineSettings.AUTOMATIC_CAP : EngineSettings.NO_CAP;
    }
    if (!regionCap.matches("[1-9][0-9]{0,7}")) {
      throw new IllegalArgumentException(
          "--region-cap must be none or between 1 and 99999999, but is "
              + BadRecord.quote(regionCap));
    }
    return Integer.parseInt(regionCap);
  }

  private static @Nullable Duration ttl(String option, String text) {
    try {
      return text.equals(NONE) ? null : Converters.duration(text);
    } catch (CommandLine.TypeConversionException e) {
      throw new IllegalArgumentException(option + ": " + e.getMessage() + ", or none", e);
    }
  }
}
