package io.nearcast.app.access;

import com.nimbusds.jose.Algorithm;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.KeySourceException;
import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.JWKMatcher;
import com.nimbusds.jose.jwk.JWKSelector;
import com.nimbusds.jose.jwk.KeyUse;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.jwk.source.JWKSource;
import com.nimbusds.jose.jwk.source.JWKSourceBuilder;
import com.nimbusds.jose.jwk.source.OutageTolerantJWKSetSource;
import com.nimbusds.jose.proc.SecurityContext;
import com.nimbusds.jose.util.DefaultResourceRetriever;
import com.nimbusds.jose.util.Resource;
import com.nimbusds.jose.util.ResourceRetriever;
import io.nearcast.app.terminal.Console;
import io.nearcast.formats.BadRecord;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.net.URI;
import java.net.URL;
import java.net.UnknownHostException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.text.ParseException;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Loads and refreshes the JSON Web Key Set (JWKS) whose public keys verify users' tokens. */
public final class SigningKeys {
  private static final Logger LOG = LoggerFactory.getLogger(SigningKeys.class);
  private static final int TIMEOUT_MILLIS = 3000;
  private static final int MAX_BYTES = 1 << 20;

  /** While the set can be read, a key that was withdrawn from it works for at most this long. */
  private static final long CACHE_MILLIS = 60_000;

  /** A token with an unknown key id reloads the set, but at most once in this interval. */
  private static final long BETWEEN_READS_MILLIS = 2000;

  private static final long OUTAGE_MILLIS = 3_600_000;

  private SigningKeys() {}

  /** A file must be usable at once. A URL may fail at first, as its server may be starting. */
  public static JWKSource<SecurityContext> from(String fileOrUrl) {
    boolean remote = fileOrUrl.matches("(?i)https?://.*");
    try {
      ResourceRetriever reader =
          remote
              ? new DefaultResourceRetriever(TIMEOUT_MILLIS, TIMEOUT_MILLIS, MAX_BYTES)
              : url -> new Resource(Files.readString(Path.of(fileOrUrl)), null);
      URL url = (remote ? URI.create(fileOrUrl) : Path.of(fileOrUrl).toUri()).toURL();
      JWKSource<SecurityContext> source =
          JWKSourceBuilder.<SecurityContext>create(url, reader)
              .cache(CACHE_MILLIS, 2L * TIMEOUT_MILLIS)
              .refreshAheadCache(false)
              .rateLimited(BETWEEN_READS_MILLIS)
              .outageTolerant(
                  OUTAGE_MILLIS,
                  event ->
                      LOG.warn(
                          "Cannot read --jwks, so its last keys stay in use for now: {}",
                          causeOf(
                              ((OutageTolerantJWKSetSource.OutageEvent<?>) event).getException())))
              .build();
      check(source, remote);
      return source;
    } catch (IOException | IllegalArgumentException e) {
      throw new IllegalArgumentException(
          "--jwks " + BadRecord.quote(fileOrUrl) + ": " + Console.explain(e), e);
    }
  }

  private static void check(JWKSource<SecurityContext> source, boolean remote) {
    try {
      if (source.get(new JWKSelector(new JWKMatcher.Builder().build()), null).stream()
          .allMatch(key -> algorithmOf(key) == null)) {
        throw new IllegalArgumentException("it has no RSA or EC key for signatures");
      }
    } catch (KeySourceException e) {
      if (!remote) {
        throw new IllegalArgumentException(causeOf(e));
      }
      Console.warning(
          "cannot read --jwks yet, and users' tokens get 503 until it can be read: " + causeOf(e));
    }
  }

  /** Explains a failure without the parser's own message, which could quote a private key. */
  private static String causeOf(Throwable failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof ParseException) {
        return "it is not a JSON Web Key Set, which is an object with a list \"keys\"";
      } else if (cause instanceof NoSuchFileException) {
        return "no such file";
      } else if (cause instanceof FileNotFoundException) {
        return "the server has nothing at that URL";
      } else if (cause instanceof UnknownHostException) {
        return "unknown host " + cause.getMessage();
      } else if (cause instanceof AccessDeniedException) {
        return "permission denied";
      }
    }
    return Console.explain(failure);
  }

  /** Returns the only algorithm allowed for the key, or null if it cannot verify tokens. */
  static @Nullable Algorithm algorithmOf(JWK key) {
    if (KeyUse.ENCRYPTION.equals(key.getKeyUse())) {
      return null;
    }
    if (key instanceof RSAKey) {
      return Objects.requireNonNullElse(key.getAlgorithm(), JWSAlgorithm.RS256);
    }
    return key instanceof ECKey ecKey
        ? Map.of(
                Curve.P_256, JWSAlgorithm.ES256,
                Curve.P_384, JWSAlgorithm.ES384,
                Curve.P_521, JWSAlgorithm.ES512)
            .get(ecKey.getCurve())
        : null;
  }
}
