package io.nearcast.app.access;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.jwk.gen.ECKeyGenerator;
import com.sun.net.httpserver.HttpServer;
import io.nearcast.app.harness.WebTokens;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.interfaces.RSAPublicKey;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class UserTokensTest {
  private static final String CLAIMS = WebTokens.claims("ann", 3600, "");

  @TempDir Path folder;

  private static String verdict(UserTokens tokens, String token) {
    try {
      return tokens.check(token, System.currentTimeMillis()).user();
    } catch (HttpError e) {
      return e.status + " " + e.getMessage().replace("the token is refused: ", "");
    }
  }

  private static KeyPair rsa() throws GeneralSecurityException {
    return KeyPairGenerator.getInstance("RSA").generateKeyPair();
  }

  private static String keySet(String id, KeyPair key) {
    return new JWKSet(new RSAKey.Builder((RSAPublicKey) key.getPublic()).keyID(id).build())
        .toString();
  }

  private static String rs256(String id, KeyPair key) throws GeneralSecurityException {
    return WebTokens.byKey(
        key.getPrivate(), "SHA256withRSA", "{'alg':'RS256','kid':'" + id + "'}", CLAIMS);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "{'sub':'ann','exp':9999999999,'iss':'us','aud':['x','app']}|ann",
        "{'sub':'ann','iss':'us','aud':'app'}|401 it must have the claims sub and exp",
        "{'exp':9999999999,'iss':'us','aud':'app'}|401 it must have the claims sub and exp",
        "{'sub':'ann','exp':5,'iss':'us','aud':'app'}|401 it has expired",
        "{'sub':'ann','exp':9999999999,'nbf':9999999990}|401 it is not valid yet",
        "{'sub':'ann','exp':9999999999,'aud':'app'}|401 its iss is not that of --jwt-issuer",
        "{'sub':'ann','exp':9999999999,'iss':'us'}|401 its aud does not have that of --jwt-audience"
      })
  void theClaimsAreChecked(String claims, String expected) {
    UserTokens tokens = new UserTokens(WebTokens.SECRET, null, "us", "app");
    assertThat(verdict(tokens, WebTokens.bySecret(WebTokens.SECRET, claims))).isEqualTo(expected);
  }

  @Test
  void itAdmitsWhatItMakes() {
    UserTokens tokens = new UserTokens(WebTokens.SECRET, null, "us", "app");
    assertThat(tokens.check(tokens.issue("zoë", Instant.ofEpochSecond(60), true), 0))
        .isEqualTo(new Caller("zoë", 60_000, true));
  }

  @Test
  void aShortSecretIsRefused() {
    assertThatThrownBy(() -> new UserTokens("sesame", null, null, null))
        .hasMessageContaining("32 bytes");
  }

  @Test
  void theKeyFixesTheAlgorithm() throws Exception {
    KeyPair key = rsa();
    Path file = Files.writeString(folder.resolve("keys.json"), keySet("a", key));
    UserTokens tokens = new UserTokens(null, SigningKeys.from(file.toString()), null, null);
    assertThat(verdict(tokens, rs256("a", key))).isEqualTo("ann");
    assertThat(
            List.of(
                rs256("a", rsa()),
                WebTokens.byKey(
                    key.getPrivate(), "SHA512withRSA", "{'alg':'RS512','kid':'a'}", CLAIMS),
                WebTokens.bySecret(keySet("a", key), CLAIMS),
                WebTokens.unsigned("{'alg':'none'}", CLAIMS) + ".",
                "a.b.c"))
        .allMatch(token -> verdict(tokens, token).startsWith("401 "));
  }

  @Test
  void anEllipticKeyWorksToo() throws Exception {
    ECKey key = new ECKeyGenerator(Curve.P_256).generate();
    Path file = Files.writeString(folder.resolve("keys.json"), new JWKSet(key).toString());
    String token =
        WebTokens.byKey(
            key.toPrivateKey(), "SHA256withECDSAinP1363Format", "{'alg':'ES256'}", CLAIMS);
    assertThat(verdict(new UserTokens(null, SigningKeys.from(file.toString()), null, null), token))
        .isEqualTo("ann");
  }

  @Test
  @Tag("slow")
  void keysAtAUrlMayComeLateAndRotate() throws Exception {
    KeyPair first = rsa();
    KeyPair second = rsa();
    AtomicReference<String> served = new AtomicReference<>("");
    HttpServer server =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext(
        "/",
        exchange -> {
          byte[] body = served.get().getBytes(UTF_8);
          exchange.sendResponseHeaders(body.length == 0 ? 503 : 200, 0);
          exchange.getResponseBody().write(body);
          exchange.close();
        });
    server.start();
    try {
      String url = "http://127.0.0.1:" + server.getAddress().getPort() + "/keys";
      UserTokens tokens = new UserTokens(null, SigningKeys.from(url), null, null);
      assertThat(verdict(tokens, rs256("a", first))).startsWith("503 ");
      served.set(keySet("a", first));
      await().until(() -> verdict(tokens, rs256("a", first)).equals("ann"));
      assertThat(verdict(tokens, rs256("b", second))).startsWith("401 ");
      served.set(keySet("b", second));
      await().until(() -> verdict(tokens, rs256("b", second)).equals("ann"));
      assertThat(verdict(tokens, rs256("a", first))).startsWith("401 ");
    } finally {
      server.stop(0);
    }
  }

  @Test
  void aFileThatIsOfNoUseStopsTheStart() throws IOException {
    Path file = folder.resolve("keys.json");
    assertThatThrownBy(() -> SigningKeys.from(file.toString()))
        .hasMessageEndingWith("no such file");
    Files.writeString(file, "-----BEGIN KEY");
    assertThatThrownBy(() -> SigningKeys.from(file.toString()))
        .hasMessageContaining("not a JSON Web Key Set")
        .hasMessageNotContaining("BEGIN");
    Files.writeString(file, "{\"keys\":[]}");
    assertThatThrownBy(() -> SigningKeys.from(file.toString()))
        .hasMessageContaining("no RSA or EC key");
  }

  @ParameterizedTest
  @ValueSource(strings = {"word", "..", "e30.e30.eA", "W10.e30.eA", "bnVsbA.e30.eA"})
  void whatIsNoTokenGets401(String text) {
    assertThat(verdict(new UserTokens(WebTokens.SECRET, null, null, null), text))
        .startsWith("401 ");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "JWT|,'aud':'app'|false",
        "at+jwt|,'aud':'app','scp':'openid queries'|true",
        "JWT|,'aud':'app','scp':['queries']|true",
        "JWT|,'client_id':'app','scope':'server/queries'|true",
        "JWT|,'aud':'app','scope':'noqueries'|false"
      })
  void theProvidersWaysAreUnderstood(String type, String claims, boolean maySetQueries) {
    String token =
        WebTokens.bySecret(
            WebTokens.SECRET,
            "{'alg':'HS256','typ':'" + type + "'}",
            WebTokens.claims("ann", 60, claims));
    assertThat(new UserTokens(WebTokens.SECRET, null, null, "app").check(token, 0).maySetQueries())
        .isEqualTo(maySetQueries);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "logout+jwt|,'aud':'app'",
        "JWT|,'aud':'app','events':{}",
        "JWT|,'aud':'other','client_id':'app'"
      })
  void aTokenForAnotherPurposeIsRefused(String type, String claims) {
    String token =
        WebTokens.bySecret(
            WebTokens.SECRET,
            "{'alg':'HS256','typ':'" + type + "'}",
            WebTokens.claims("ann", 60, claims));
    assertThat(verdict(new UserTokens(WebTokens.SECRET, null, null, "app"), token))
        .startsWith("401 ");
  }
}
