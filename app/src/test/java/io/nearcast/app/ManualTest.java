package io.nearcast.app;

import static org.assertj.core.api.Assertions.assertThat;

import io.nearcast.testkit.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import picocli.CommandLine;

/** Checks that the manual's links lead somewhere, and that the options it names exist. */
class ManualTest {
  private static final Set<String> OTHER_PROGRAMS_OPTIONS =
      Set.of(
          "--build",
          "--set",
          "--from-literal",
          "--max-time",
          "--plots",
          "--runs",
          "--seconds",
          "--warm-up");

  static List<Path> pages() throws IOException {
    try (Stream<Path> docs = Files.list(Project.root().resolve("docs"))) {
      return Stream.concat(
              Stream.of(Project.root().resolve("README.md")),
              docs.filter(page -> page.toString().endsWith(".md")))
          .toList();
    }
  }

  private static List<String> all(String pattern, String text) {
    return Pattern.compile(pattern).matcher(text).results().map(MatchResult::group).toList();
  }

  @ParameterizedTest
  @MethodSource("pages")
  void everyLinkLeadsToAFileAndAHeading(Path page) throws IOException {
    for (String link : all("(?<=]\\()(?!https?:)[^)]+", Files.readString(page))) {
      String[] parts = link.split("#", -1);
      Path target = parts[0].isEmpty() ? page : page.resolveSibling(parts[0]);
      assertThat(target).exists();
      if (parts.length > 1) {
        assertThat(all("(?m)(?<=# ).*", Files.readString(target)))
            .as(link)
            .map(
                heading ->
                    heading.toLowerCase(Locale.ROOT).replaceAll("[^\\w -]", "").replace(' ', '-'))
            .contains(parts[1]);
      }
    }
  }

  @ParameterizedTest
  @MethodSource("pages")
  void everyOptionExists(Path page) throws IOException {
    Set<String> known = new HashSet<>(OTHER_PROGRAMS_OPTIONS);
    new CommandLine(Main.class)
        .getSubcommands()
        .values()
        .forEach(command -> known.addAll(command.getCommandSpec().optionsMap().keySet()));
    assertThat(all("(?<![\\w-])--[a-z][a-z-]*", Files.readString(page))).isSubsetOf(known);
  }
}
