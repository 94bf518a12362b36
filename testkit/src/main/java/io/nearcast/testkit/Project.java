package io.nearcast.testkit;

import java.nio.file.Path;

/** Where tests find the checkout, and the real data that may lie beside it. */
public final class Project {
  private Project() {}

  public static Path root() {
    return Path.of(System.getProperty("nearcast.root", "..")).toAbsolutePath().normalize();
  }

  /** A file under {@code ../shared/data}. It may not exist. */
  public static Path sharedData(String name) {
    return root().resolveSibling("shared").resolve("data").resolve(name);
  }
}
