package io.nearcast.formats.fields;

import io.nearcast.formats.BadRecord;
import io.nearcast.index.Internal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The {@code --field} options: {@code [places.|positions.]ROLE=COLUMN}. No COLUMN means none. */
@Internal
public record FieldChoices(List<Choice> all) {
  public static final FieldChoices NONE = new FieldChoices(List.of());
  private static final Pattern SYNTAX =
      Pattern.compile("(?is)(?:(places|positions)\\.)?(id|lat|lon|x|y|time|date|geometry)=(.*)");

  /** One option. An empty scope means both kinds of record. */
  public record Choice(String text, String scope, Role role, String column) {}

  public static FieldChoices parse(List<String> options) {
    List<Choice> all = new ArrayList<>();
    for (String option : options) {
      Matcher parts = SYNTAX.matcher(option);
      if (!parts.matches()) {
        throw new IllegalArgumentException(
            "--field must be ROLE=COLUMN, where ROLE is id, lat, lon, x, y, time, date or geometry, but is "
                + BadRecord.quote(option));
      }
      String name = parts.group(2).toUpperCase(Locale.ROOT);
      Role role = name.equals("LAT") ? Role.Y : name.equals("LON") ? Role.X : Role.valueOf(name);
      all.add(
          new Choice(
              option,
              Objects.toString(parts.group(1), "").toLowerCase(Locale.ROOT),
              role,
              parts.group(3)));
    }
    return new FieldChoices(List.copyOf(all));
  }

  /** Returns the choices for "places" or "positions", with those that name the scope first. */
  public List<Choice> forScope(String scope) {
    return all.stream()
        .filter(choice -> choice.scope().isEmpty() || choice.scope().equals(scope))
        .sorted(Comparator.comparing(choice -> choice.scope().isEmpty()))
        .toList();
  }
}
