package io.nearcast.app.options;

import io.nearcast.app.access.SigningKeys;
import io.nearcast.app.access.UserTokens;
import io.nearcast.app.terminal.Console;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The command-line options for verifying and issuing users' tokens. */
public final class TokenOptions {
  @Option(
      names = "--jwt-issuer",
      paramLabel = "TEXT",
      order = 71,
      description = "The iss of users' tokens. Default: any.")
  private @Nullable String issuer;

  @Option(
      names = "--jwt-audience",
      paramLabel = "TEXT",
      order = 72,
      description = "The aud of users' tokens. Default: any.")
  private @Nullable String audience;

  /** Secrets come only from the environment, where other users of the machine cannot see them. */
  static @Nullable String secret(String variable) {
    String secret = System.getenv(variable);
    if (secret == null || secret.isBlank()) {
      return null;
    }
    Console.hide(secret.strip());
    return secret.strip();
  }

  /** Returns null if neither a shared secret nor a key set is configured. */
  public @Nullable UserTokens tokens(@Nullable String jwks) {
    String secret = secret(UserTokens.SECRET_VARIABLE);
    if (secret == null && jwks == null) {
      if (issuer != null || audience != null) {
        throw new IllegalArgumentException(
            "--jwt-issuer and --jwt-audience need " + UserTokens.SECRET_VARIABLE + " or --jwks");
      }
      return null;
    }
    return new UserTokens(secret, jwks == null ? null : SigningKeys.from(jwks), issuer, audience);
  }
}
