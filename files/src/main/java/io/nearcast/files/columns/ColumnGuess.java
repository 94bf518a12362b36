package io.nearcast.files.columns;

import static java.util.Objects.requireNonNull;

import io.nearcast.engine.source.Headings;
import io.nearcast.files.input.ReadOptions;
import io.nearcast.formats.RecordMapper;
import io.nearcast.formats.ValidationRules;
import io.nearcast.formats.fields.ColumnNames;
import io.nearcast.formats.fields.FieldChoices;
import io.nearcast.formats.fields.FieldPath;
import io.nearcast.formats.fields.Role;
import io.nearcast.formats.fields.RowKind;
import io.nearcast.index.Metric;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Guesses which fields of a file hold the id, time and location. Throws if that is ambiguous. */
public final class ColumnGuess {

  private final FileSample sample;
  private final List<FieldPath> namedPairs; // Fields like "50.1, 20.0" that an option splits.
  private final ColumnRoles roles;
  private final LocationGuess location;

  /** The rows after the sample, which are read only if the sample is inconclusive. */
  public interface RemainingRows {
    boolean allMatch(Predicate<Map<String, @Nullable Object>> test);
  }

  private ColumnGuess(FileSample sample) {
    this.sample = sample;
    namedPairs = LocationGuess.splitNamedPairs(sample);
    roles = new ColumnRoles(sample);
    location = new LocationGuess(sample, roles);
  }

  /** Guesses from the first rows, and normalises them. Columns are null except for a table. */
  public static ColumnGuess of(
      String file,
      @Nullable List<String> columns,
      List<Map<String, @Nullable Object>> rows,
      RemainingRows rest,
      RowKind kind,
      ReadOptions options) {
    ColumnGuess guess = new ColumnGuess(new FileSample(file, columns, rows, kind, options));
    if (kind != RowKind.QUERIES && !rows.isEmpty()) {
      guess.guessAll(rest);
    }
    return guess;
  }

  private void guessAll(RemainingRows rest) {
    location.guess(namedPairs);
    if (sample.kind != RowKind.POINTS) {
      new TimeGuess(sample, roles).guess();
    }
    RemainingRows normalised =
        test ->
            rest.allMatch(
                row -> {
                  normalise(row);
                  return test.test(row);
                });
    if (sample.kind == RowKind.POSITIONS) {
      new UserIdGuess(sample, roles, normalised).guess();
    } else if (!roles.isExplicit(Role.ID)) {
      roles.assignUnique(Role.ID, new IdFields(sample, roles).placeIdCandidates());
    }
  }

  /** Returns the nesting depth of the location in these JSON rows, or 0 if they have none. */
  public static int locationDepth(
      List<Map<String, @Nullable Object>> rows, RowKind kind, ReadOptions options) {
    return new ColumnGuess(new FileSample(/* file= */ "", /* columns= */ null, rows, kind, options))
        .location.nestingDepth();
  }

  /** Returns the index of a location column, or -1 if these names cannot be a header. */
  public static int locationColumn(List<String> names, RowKind kind, ReadOptions options) {
    int x = indexOf(Role.X, names, kind, options);
    int y = indexOf(Role.Y, names, kind, options);
    return x >= 0 && y >= 0 && x != y ? y : indexOf(Role.GEOMETRY, names, kind, options);
  }

  private static int indexOf(Role role, List<String> names, RowKind kind, ReadOptions options) {
    List<FieldChoices.Choice> choices = options.fields().forScope(kind.scope());
    int best = -1;
    int bestRank = ColumnNames.UNSUITED;
    for (int i = 0; i < names.size(); i++) {
      String name = names.get(i);
      boolean named =
          !name.isEmpty()
              && choices.stream()
                  .anyMatch(c -> c.role() == role && c.column().equalsIgnoreCase(name));
      int rank = named ? -1 : ColumnNames.rank(name, role, kind, options.rules().metric());
      if (rank < bestRank) {
        best = i;
        bestRank = rank;
      }
    }
    return best;
  }

  /** Rewrites a row's coordinates as plain numbers: splits pairs, and applies scale and sign. */
  public void normalise(Map<String, @Nullable Object> row) {
    location.normalise(row);
  }

  /** Returns a new check of the guessed id and time against all rows. */
  public JumpCheck jumpCheck() {
    return new JumpCheck(sample, roles);
  }

  public Set<FieldChoices.Choice> appliedOptions() {
    return roles.appliedOptions;
  }

  /** Returns each role's fields. JSON rows may also use the role's standard name, such as lat. */
  public Map<Role, List<FieldPath>> paths() {
    Map<Role, List<FieldPath>> paths = new EnumMap<>(Role.class);
    for (Role role : Role.values()) {
      FieldPath standard = FieldPath.column(role.fieldName(sample.metric));
      boolean axis = role == Role.X || role == Role.Y;
      // The standard name is no fallback if the guess saw that field and decided against it.
      boolean rejected =
          axis
              ? isSuperseded(standard, role)
              : role == Role.TIME
                  && sample.kind == RowKind.PLACES
                  && sample.fields.contains(standard);
      boolean allowed =
          !sample.isTable
              && role != Role.DATE
              && !roles.isExplicit(role)
              && !(axis && roles.isExplicit(Role.GEOMETRY));
      paths.put(
          role,
          Stream.of(roles.get(role), allowed && !rejected ? standard : null)
              .filter(Objects::nonNull)
              .distinct()
              .toList());
    }
    return paths;
  }

  /** Whether a row that is not a Feature has both this coordinate and the chosen location. */
  private boolean isSuperseded(FieldPath coordinate, Role axis) {
    FieldPath winner = roles.get(roles.has(axis) ? axis : Role.GEOMETRY);
    return winner != null
        && sample.rows.stream()
            .anyMatch(
                row ->
                    !RecordMapper.isFeature(row)
                        && coordinate.valueIn(row) != null
                        && winner.valueIn(row) != null);
  }

  public @Nullable FieldPath chosen(Role role) {
    return roles.get(role);
  }

  public @Nullable FieldPath headingField() {
    return sample.find(Headings.PROPERTY);
  }

  /**
   * The least nested field with a fitting name. JSON rows after the sample may have the standard
   * one.
   */
  public FieldPath accuracyField() {
    boolean ownTracks = sample.find("tst") != null;
    return sample.fields.stream()
        .filter(
            field ->
                ColumnNames.isAccuracy(field.lastStep())
                    || (ownTracks && field.lastStep().equals("acc")))
        .min(Comparator.comparingInt(field -> field.steps().size()))
        .orElse(FieldPath.column(ValidationRules.ACCURACY));
  }

  /** Describes the chosen fields, for example as "id=stop_id, lat=stop_lat, lon=stop_lon". */
  public String describe() {
    List<Role> order =
        sample.metric == Metric.GEO
            ? List.of(Role.ID, Role.Y, Role.X, Role.GEOMETRY, Role.DATE, Role.TIME)
            : List.of(Role.ID, Role.X, Role.Y, Role.GEOMETRY, Role.DATE, Role.TIME);
    return order.stream()
        .filter(roles::has)
        .map(role -> role.fieldName(sample.metric) + "=" + requireNonNull(roles.get(role)).name())
        .collect(Collectors.joining(", "));
  }
}
