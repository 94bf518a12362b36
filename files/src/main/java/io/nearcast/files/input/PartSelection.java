package io.nearcast.files.input;

import io.nearcast.formats.BadRecord;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** The {@code --part} options, which select a file in a zip, a sheet or a list in JSON. */
public final class PartSelection {
  private static final int MAX_SHOWN = 10;

  private final List<String> given;
  private final Set<String> used = new HashSet<>();

  public PartSelection(List<String> given) {
    this.given = List.copyOf(given);
  }

  public boolean isEmpty() {
    return given.isEmpty();
  }

  /** Returns the name that an option selects, in full or by the part after its last slash. */
  public Optional<String> selectFrom(Collection<String> names) {
    for (String part : given) {
      List<String> found =
          names.contains(part)
              ? List.of(part)
              : names.stream()
                  .filter(name -> name.substring(name.lastIndexOf('/') + 1).equalsIgnoreCase(part))
                  .toList();
      if (found.size() == 1) {
        used.add(part);
        return Optional.of(found.get(0));
      }
    }
    return Optional.empty();
  }

  public static String onlyOrThrow(String file, String plural, List<String> candidates) {
    if (candidates.size() > 1) {
      throw new UnusableInput(
          file
              + ": it has "
              + candidates.size()
              + " "
              + plural
              + " ("
              + list(candidates)
              + "). Choose with --part "
              + BadRecord.quote(candidates.get(0)));
    }
    return candidates.get(0);
  }

  public static String list(Collection<String> names) {
    return names.stream().limit(MAX_SHOWN).map(BadRecord::quote).collect(Collectors.joining(", "))
        + (names.size() > MAX_SHOWN ? ", ..." : "");
  }

  public void checkAllMatched() {
    for (String part : given) {
      if (!used.contains(part)) {
        throw new UnusableInput(
            "--part "
                + BadRecord.quote(part)
                + ": no input has just one file, sheet or list of that name");
      }
    }
  }
}
