package io.nearcast.files.columns;

import io.nearcast.files.input.UnusableInput;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.RecordMapper;
import io.nearcast.formats.Times;
import io.nearcast.formats.fields.FieldChoices;
import io.nearcast.formats.fields.FieldPath;
import io.nearcast.formats.fields.Role;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Which field plays which role so far, by an option or by a guess. */
final class ColumnRoles {
  private final FileSample sample;
  private final Map<Role, FieldPath> chosen = new EnumMap<>(Role.class);
  private final Set<Role> dictated = EnumSet.noneOf(Role.class);

  /** The {@code --field} options that named something in this file. */
  final Set<FieldChoices.Choice> applied = new HashSet<>();

  ColumnRoles(FileSample sample) {
    this.sample = sample;
    for (FieldChoices.Choice choice : sample.options.fields().forScope(sample.purpose.scope())) {
      FieldPath path = choice.column().isEmpty() ? null : sample.find(choice.column());
      if ((path != null || choice.column().isEmpty()) && dictated.add(choice.role())) {
        applied.add(choice);
        set(choice.role(), path);
      }
    }
  }

  boolean isDictated(Role role) {
    return dictated.contains(role);
  }

  @Nullable FieldPath get(Role role) {
    return chosen.get(role);
  }

  boolean has(Role role) {
    return chosen.containsKey(role);
  }

  void set(Role role, @Nullable FieldPath field) {
    chosen.compute(role, (same, old) -> field);
  }

  /** The fields that have no role yet. */
  List<FieldPath> spare() {
    return sample.fields.stream().filter(field -> !chosen.containsValue(field)).toList();
  }

  /** Those whose names suit the role best, or the one that an option names. */
  List<FieldPath> byName(Role role) {
    return isDictated(role) ? Stream.ofNullable(get(role)).toList() : sample.best(spare(), role);
  }

  /** Gives the role to the only candidate, if there is one, and stops if there are more. */
  void choose(Role role, List<FieldPath> rivals) {
    if (rivals.size() > 1) {
      String name = role.fieldName(sample.metric);
      throw new UnusableInput(
          sample.file
              + ": "
              + name
              + " could be "
              + rivals.stream()
                  .limit(10)
                  .map(field -> BadRecord.quote(field.name()))
                  .collect(Collectors.joining(" or "))
              + ". Choose with --field "
              + name
              + "="
              + rivals.get(0).name()
              + (role == Role.ID || role == Role.TIME ? ", or --field " + name + "= for none" : "")
              + ". "
              + rivals.stream()
                  .limit(10)
                  .map(field -> BadRecord.quote(field.name()) + " holds " + sample.show(field, 3))
                  .collect(Collectors.joining("; ")));
    }
    set(role, rivals.isEmpty() ? null : rivals.get(0));
  }

  /** Reads rows by the roles so far. */
  RecordMapper mapper(Times times) {
    Map<Role, List<FieldPath>> paths = new EnumMap<>(Role.class);
    chosen.forEach((role, field) -> paths.put(role, List.of(field)));
    return new RecordMapper(paths, sample.options.rules(), times);
  }
}
