package io.nearcast.app.commands;

import io.nearcast.app.access.UserTokens;
import io.nearcast.app.options.TokenOptions;
import io.nearcast.app.terminal.Output;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Ids;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "token",
    description = "Make a user's own token, signed with the secret in NEARCAST_JWT_SECRET.",
    footer = {
      "%nExamples:",
      "  nearcast token --user rider7 --for 1h",
      "  nearcast token --user rider7 --scope queries"
    })
public final class TokenCommand implements Runnable {
  @Option(
      names = "--user",
      paramLabel = "ID",
      required = true,
      order = 1,
      description = "Whose it is.")
  private String user = "";

  @Option(
      names = "--for",
      paramLabel = "D",
      order = 2,
      description = "How long it lasts. Default: 1h.")
  private Duration validity = Duration.ofHours(1);

  @Option(
      names = "--scope",
      paramLabel = "queries",
      order = 3,
      description = "Let the user set its own queries too.")
  private @Nullable String scope;

  @Mixin private TokenOptions options;

  @Override
  public void run() {
    UserTokens tokens = options.tokens(/* jwks= */ null);
    if (tokens == null) {
      throw new IllegalArgumentException(
          "set " + UserTokens.SECRET_VARIABLE + " to the secret that serve has");
    }
    if (scope != null && !scope.equals("queries")) {
      throw new IllegalArgumentException(
          "--scope must be queries, but is " + BadRecord.quote(scope));
    }
    if (validity.toSeconds() < 1 || validity.toDays() > 36_500) {
      throw new IllegalArgumentException("--for must be between 1s and 100 years");
    }
    try (Output out = new Output()) {
      out.line(tokens.issue(Ids.of("--user", user), Instant.now().plus(validity), scope != null));
    }
  }
}
