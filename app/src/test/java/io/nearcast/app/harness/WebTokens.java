package io.nearcast.app.harness;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.Signature;
import java.time.Instant;
import java.util.Base64;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** Signs JSON Web Tokens by the JDK alone, so that the tests share no code with the product. */
public final class WebTokens {
  public static final String SECRET = "0123456789abcdef0123456789abcdef";

  private WebTokens() {}

  public static String base64(byte[] bytes) {
    return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
  }

  /** JSON may have single quotes. */
  public static String unsigned(String header, String claims) {
    return Stream.of(header, claims)
        .map(json -> base64(json.replace('\'', '"').getBytes(UTF_8)))
        .collect(Collectors.joining("."));
  }

  public static String claims(String user, long seconds, String more) {
    return "{'sub':'" + user + "','exp':" + (Instant.now().getEpochSecond() + seconds) + more + "}";
  }

  public static String of(String user) {
    return bySecret(SECRET, claims(user, 3600, ""));
  }

  public static String bySecret(String secret, String claims) {
    return bySecret(secret, "{'alg':'HS256'}", claims);
  }

  public static String bySecret(String secret, String header, String claims) {
    String text = unsigned(header, claims);
    try {
      Mac mac = Mac.getInstance("HmacSHA256");
      mac.init(new SecretKeySpec(secret.getBytes(UTF_8), "HmacSHA256"));
      return text + "." + base64(mac.doFinal(text.getBytes(UTF_8)));
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException(e);
    }
  }

  public static String byKey(PrivateKey key, String algorithm, String header, String claims)
      throws GeneralSecurityException {
    String text = unsigned(header, claims);
    Signature signature = Signature.getInstance(algorithm);
    signature.initSign(key);
    signature.update(text.getBytes(UTF_8));
    return text + "." + base64(signature.sign());
  }
}
