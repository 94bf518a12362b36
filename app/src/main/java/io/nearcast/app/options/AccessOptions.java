package io.nearcast.app.options;

import io.nearcast.app.access.AccessSettings;
import io.nearcast.app.access.UserTokens;
import io.nearcast.app.search.Arguments;
import io.nearcast.formats.BadRecord;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The command-line options that say who may use the HTTP API, and how much. */
final class AccessOptions {
  private static final Set<String> POSITION_FIELDS =
      Set.of("id", "lat", "lon", "x", "y", "time", "geometry", "deleted", "properties");

  @Option(
      names = "--jwks",
      paramLabel = "FILE|URL",
      order = 70,
      description =
          "Admit users' own tokens that these public keys have signed. NEARCAST_JWT_SECRET admits those signed with a secret.")
  private @Nullable String jwks;

  @Mixin private TokenOptions tokens;

  @Option(
      names = "--allow-origin",
      paramLabel = "ORIGIN",
      order = 73,
      description = "Let the pages of a site, such as https://app.example, call. May be repeated.")
  private List<String> origins = new ArrayList<>();

  @Option(
      names = "--token-rate",
      paramLabel = "N",
      order = 74,
      description = "Requests and positions a second, for each user with a token. Default: 10.")
  private double rate = AccessSettings.OPEN.userRate();

  @Option(
      names = "--token-streams",
      paramLabel = "N",
      order = 75,
      description = "Open streams, for each user with a token. Default: 8.")
  private int userStreams = AccessSettings.OPEN.userStreams();

  @Option(
      names = "--max-streams",
      paramLabel = "N",
      order = 76,
      description = "Open streams of this instance. Default: 10000.")
  private int streams = AccessSettings.OPEN.streams();

  @Option(
      names = "--claim-properties",
      paramLabel = "NAME",
      split = ",",
      order = 77,
      description =
          "Write these claims of a user's token on each position that it sends, over any field of that name.")
  private List<String> claimProperties = new ArrayList<>();

  AccessSettings settings() {
    AccessSettings settings =
        new AccessSettings(
            TokenOptions.secret("NEARCAST_TOKEN"),
            TokenOptions.secret("NEARCAST_READ_TOKEN"),
            TokenOptions.secret("NEARCAST_METRICS_TOKEN"),
            userTokens(),
            origins.stream().map(AccessOptions::origin).collect(Collectors.toSet()),
            Arguments.positive("--token-rate", rate),
            (int) Arguments.positive("--token-streams", userStreams),
            (int) Arguments.positive("--max-streams", streams));
    if (settings.origins().contains("*") && !settings.needsTokens()) {
      throw new IllegalArgumentException(
          "--allow-origin '*' would let any site read and write positions, so it needs tokens");
    }
    return settings;
  }

  private @Nullable UserTokens userTokens() {
    UserTokens users = tokens.tokens(jwks);
    if (users == null && !claimProperties.isEmpty()) {
      throw new IllegalArgumentException(
          "--claim-properties needs " + UserTokens.SECRET_VARIABLE + " or --jwks");
    }
    for (String name : claimProperties) {
      if (name.isBlank() || POSITION_FIELDS.contains(name.strip())) {
        throw new IllegalArgumentException(
            "--claim-properties must name properties, and "
                + BadRecord.quote(name)
                + " cannot be one");
      }
    }
    return users == null
        ? null
        : users.withClaimProperties(claimProperties.stream().map(String::strip).toList());
  }

  /** Normalizes an origin to the form that browsers send in the Origin header. */
  private static String origin(String text) {
    String origin = text.toLowerCase(Locale.ROOT).replaceFirst("/$", "");
    if (!origin.matches("\\*|[a-z][a-z0-9+.-]*://[^/*\\s?#@]+")) {
      throw new IllegalArgumentException(
          "--allow-origin must be a scheme and a host, such as https://app.example, but is "
              + BadRecord.quote(text));
    }
    return origin.replaceFirst(origin.startsWith("https:") ? ":443$" : ":80$", "");
  }
}
