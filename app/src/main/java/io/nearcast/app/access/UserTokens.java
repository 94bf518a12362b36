package io.nearcast.app.access;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JOSEObjectType;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.KeySourceException;
import com.nimbusds.jose.crypto.ECDSAVerifier;
import com.nimbusds.jose.crypto.MACSigner;
import com.nimbusds.jose.crypto.MACVerifier;
import com.nimbusds.jose.crypto.RSASSAVerifier;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.JWKMatcher;
import com.nimbusds.jose.jwk.JWKSelector;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.jwk.source.JWKSource;
import com.nimbusds.jose.jwk.source.RateLimitReachedException;
import com.nimbusds.jose.proc.SecurityContext;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import io.nearcast.formats.Ids;
import java.text.ParseException;
import java.time.Instant;
import java.util.Date;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Verifies and issues users' tokens, which are signed JSON Web Tokens. The key decides the
 * algorithm, never the token. No error message repeats any part of a token.
 */
public final class UserTokens {
  public static final String SECRET_VARIABLE = "NEARCAST_JWT_SECRET";

  private static final int MIN_SECRET_BYTES = 32;

  /** A token may be used this long before its "nbf" time, as the issuer's clock may be ahead. */
  private static final long CLOCK_SKEW_MILLIS = 60_000;

  private final byte @Nullable [] secret;
  private final @Nullable JWKSource<SecurityContext> keys;
  private final @Nullable String issuer;
  private final @Nullable String audience;
  private List<String> claimProperties = List.of();

  /** If an issuer or an audience is given, every token must name it. */
  public UserTokens(
      @Nullable String secret,
      @Nullable JWKSource<SecurityContext> keys,
      @Nullable String issuer,
      @Nullable String audience) {
    this.secret = secret == null ? null : secret.getBytes(UTF_8);
    if (this.secret != null && this.secret.length < MIN_SECRET_BYTES) {
      throw new IllegalArgumentException(
          SECRET_VARIABLE
              + " must have at least 32 bytes, or it could be guessed; make one with: openssl rand -hex 32");
    }
    this.keys = keys;
    this.issuer = issuer;
    this.audience = audience;
  }

  /** Returns a copy whose callers carry these claims of their tokens. */
  public UserTokens withClaimProperties(List<String> names) {
    UserTokens copy =
        new UserTokens(secret == null ? null : new String(secret, UTF_8), keys, issuer, audience);
    copy.claimProperties = names;
    return copy;
  }

  public String issue(String user, Instant expiry, boolean maySetQueries) {
    SignedJWT token =
        new SignedJWT(
            new JWSHeader.Builder(JWSAlgorithm.HS256).type(JOSEObjectType.JWT).build(),
            new JWTClaimsSet.Builder()
                .subject(user)
                .expirationTime(Date.from(expiry))
                .issuer(issuer)
                .audience(audience)
                .claim("scope", maySetQueries ? "queries" : null)
                .build());
    try {
      token.sign(new MACSigner(requireNonNull(secret)));
    } catch (JOSEException e) {
      throw new IllegalStateException(e);
    }
    return token.serialize();
  }

  /** Returns the token's user, or throws an {@link HttpError} if the token is not valid now. */
  Caller check(String text, long now) {
    try {
      SignedJWT token = SignedJWT.parse(text);
      if (!isSigned(token)) {
        throw refusal("its signature fits none of this server's keys");
      }
      checkPurpose(token);
      return caller(token.getJWTClaimsSet(), now);
    } catch (KeySourceException e) {
      throw new HttpError(503, "the keys of --jwks cannot be read at the moment");
    } catch (HttpError e) {
      throw e;
    } catch (ParseException | JOSEException | RuntimeException e) {
      throw refusal(
          "it is not a user's signed JSON Web Token, nor another token of this server in the Authorization header");
    }
  }

  /** Rejects other tokens that a provider signs with the same keys, such as logout tokens. */
  private static void checkPurpose(SignedJWT token) throws ParseException {
    String type =
        String.valueOf(token.getHeader().getType())
            .toLowerCase(Locale.ROOT)
            .replaceFirst("^application/", "");
    if ((type.endsWith("+jwt") && !type.equals("at+jwt"))
        || token.getJWTClaimsSet().getClaim("events") != null) {
      throw refusal("it is no access token, by its typ or its claim events");
    }
  }

  private boolean isSigned(SignedJWT token) throws JOSEException {
    JWSHeader header = token.getHeader();
    if (JWSAlgorithm.HS256.equals(header.getAlgorithm())) {
      return secret != null && token.verify(new MACVerifier(secret));
    }
    for (JWK key : candidates(header.getKeyID())) {
      if (header.getAlgorithm().equals(SigningKeys.algorithmOf(key))
          && token.verify(
              key instanceof RSAKey rsa
                  ? new RSASSAVerifier(rsa)
                  : new ECDSAVerifier(key.toECKey()))) {
        return true;
      }
    }
    return false;
  }

  private List<JWK> candidates(@Nullable String keyId) throws KeySourceException {
    try {
      return keys == null
          ? List.of()
          : keys.get(new JWKSelector(new JWKMatcher.Builder().keyID(keyId).build()), null);
    } catch (RateLimitReachedException e) {
      // The keys were loaded a moment ago. If that failed, this call throws the failure again.
      // Otherwise the key id is unknown.
      requireNonNull(keys).get(new JWKSelector(new JWKMatcher.Builder().build()), null);
      return List.of();
    }
  }

  private Caller caller(JWTClaimsSet claims, long now) {
    if (claims.getSubject() == null || claims.getExpirationTime() == null) {
      throw refusal("it must have the claims sub and exp");
    }
    long expiry = claims.getExpirationTime().toInstant().toEpochMilli();
    if (expiry <= now) {
      throw refusal("it has expired");
    }
    if (claims.getNotBeforeTime() != null
        && claims.getNotBeforeTime().toInstant().toEpochMilli() > now + CLOCK_SKEW_MILLIS) {
      throw refusal("it is not valid yet");
    }
    if (issuer != null && !issuer.equals(claims.getIssuer())) {
      throw refusal("its iss is not that of --jwt-issuer");
    }
    if (audience != null && !audiences(claims).contains(audience)) {
      throw refusal("its aud does not have that of --jwt-audience");
    }
    boolean maySetQueries =
        Stream.of("scope", "scp")
            .flatMap(name -> scopes(claims.getClaim(name)))
            .anyMatch(scope -> scope.equals("queries") || scope.endsWith("/queries"));
    Map<String, @Nullable Object> properties = new LinkedHashMap<>();
    Map<String, Object> json = claimProperties.isEmpty() ? Map.of() : claims.toJSONObject();
    claimProperties.forEach(name -> properties.put(name, json.get(name)));
    return new Caller(
        Ids.of("sub", claims.getSubject()),
        expiry,
        maySetQueries,
        /* mayWrite= */ true,
        properties);
  }

  /** Cognito's access tokens have no aud, and name their client instead. */
  private static List<String> audiences(JWTClaimsSet claims) {
    return claims.getAudience().isEmpty() && claims.getClaim("client_id") instanceof String client
        ? List.of(client)
        : claims.getAudience();
  }

  private static Stream<String> scopes(@Nullable Object claim) {
    return claim instanceof List<?> list
        ? list.stream().map(String::valueOf)
        : Stream.of(String.valueOf(claim).split(" ", -1));
  }

  private static HttpError refusal(String reason) {
    return new HttpError(401, "the token is refused: " + reason);
  }
}
