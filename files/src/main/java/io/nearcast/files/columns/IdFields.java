package io.nearcast.files.columns;

import io.nearcast.formats.fields.ColumnNames;
import io.nearcast.formats.fields.FieldPath;
import io.nearcast.formats.fields.Role;
import java.util.List;

/** The fields of a file that could be its id, judged by their names and by single values. */
final class IdFields {
  private final FileSample sample;
  private final ColumnRoles roles;

  IdFields(FileSample sample, ColumnRoles roles) {
    this.sample = sample;
    this.roles = roles;
  }

  List<FieldPath> namedLikeIds() {
    return roles.unassigned().stream()
        .filter(field -> rank(field) < ColumnNames.UNSUITED && mayHoldIds(field))
        .toList();
  }

  /** A vague name that repeats, where no time tells the rows apart, names a group of places. */
  List<FieldPath> placeIdCandidates() {
    boolean mayRepeat = sample.kind.isTimed() || roles.has(Role.TIME);
    return sample.bestNamed(
        namedLikeIds().stream()
            .filter(
                field ->
                    rank(field) < ColumnNames.ANY_ID
                        || (mayRepeat && rank(field) == ColumnNames.ANY_ID)
                        || (rank(field) == ColumnNames.ANY_ID
                            ? sample.isMostlyUnique(field)
                            : sample.isUnique(field)))
            .toList(),
        Role.ID);
  }

  /** A row with a location has an id, and that is neither a measurement nor a one-letter flag. */
  boolean mayHoldIds(FieldPath field) {
    FieldPath location = roles.location();
    return sample.rows.stream()
            .anyMatch(
                row ->
                    field.valueIn(row) != null
                        && (location == null || location.valueIn(row) != null))
        && sample.hasValues(field)
        && (rank(field) < ColumnNames.MOVER_NAME || !sample.mostMatch(field, IdFields::isFraction))
        && !isRecordType(field);
  }

  /** A "tag" usually names a tracked animal, but some GPS loggers put each row's type there. */
  private boolean isRecordType(FieldPath field) {
    return field.lastStep().equalsIgnoreCase("tag")
        && sample.values(field).allMatch(value -> value.toString().matches("[A-Z]"));
  }

  private static boolean isFraction(Object value) {
    return value.toString().matches("-?[0-9]+\\.[0-9]*[1-9]");
  }

  private int rank(FieldPath field) {
    return sample.nameRank(field, Role.ID);
  }
}
