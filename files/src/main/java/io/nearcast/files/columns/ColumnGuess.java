package io.nearcast.files.columns;

import static java.util.Objects.requireNonNull;

import io.nearcast.engine.source.Headings;
import io.nearcast.files.input.ReadOptions;
import io.nearcast.files.input.UnusableInput;
import io.nearcast.formats.RecordMapper;
import io.nearcast.formats.ValidationRules;
import io.nearcast.formats.fields.ColumnNames;
import io.nearcast.formats.fields.FieldChoices;
import io.nearcast.formats.fields.FieldPath;
import io.nearcast.formats.fields.Role;
import io.nearcast.formats.fields.RowKind;
import io.nearcast.index.Metric;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Decides which field of one file plays which role, and stops where two could. */
public final class ColumnGuess {

  private static final int MOST_SHOWN_COLUMNS = 20;

  private final FileSample sample;
  private final List<FieldPath> namedPairs;
  private final ColumnRoles casting;
  private final LocationGuess location;

  /** The rows after the sample, which are read only if it leaves a doubt. */
  public interface Rest {
    boolean allMatch(Predicate<Map<String, @Nullable Object>> test);
  }

  private ColumnGuess(FileSample sample) {
    this.sample = sample;
    namedPairs = LocationGuess.splitNamedPairs(sample);
    casting = new ColumnRoles(sample);
    location = new LocationGuess(sample, casting);
  }

  /**
   * Guesses from a file's first rows, which it mends.
   *
   * @param columns null unless the file is a table
   */
  public static ColumnGuess of(
      String file,
      @Nullable List<String> columns,
      List<Map<String, @Nullable Object>> rows,
      Rest rest,
      RowKind purpose,
      ReadOptions options) {
    ColumnGuess guess = new ColumnGuess(new FileSample(file, columns, rows, purpose, options));
    if (purpose != RowKind.QUERIES && !rows.isEmpty()) {
      guess.guessAll(rest);
    }
    return guess;
  }

  private void guessAll(Rest rest) {
    location.guess(namedPairs);
    if (sample.purpose != RowKind.POINTS) {
      new TimeGuess(sample, casting).guess();
    }
    Rest mended =
        test ->
            rest.allMatch(
                row -> {
                  mend(row);
                  return test.test(row);
                });
    new IdGuess(sample, casting, mended).guess();
  }

  /** How deep in these JSON rows a location stands; 0 if they have none. */
  public static int locationDepth(
      List<Map<String, @Nullable Object>> rows, RowKind purpose, ReadOptions options) {
    return new ColumnGuess(new FileSample("", null, rows, purpose, options)).location.depth();
  }

  /** The index of a column that holds the location, or -1 if these names cannot be a header. */
  public static int locationColumn(List<String> names, RowKind purpose, ReadOptions options) {
    int x = indexOf(Role.X, names, purpose, options);
    int y = indexOf(Role.Y, names, purpose, options);
    return x >= 0 && y >= 0 && x != y ? y : indexOf(Role.GEOMETRY, names, purpose, options);
  }

  private static int indexOf(Role role, List<String> names, RowKind purpose, ReadOptions options) {
    int best = -1;
    int bestRank = ColumnNames.UNSUITED;
    for (int i = 0; i < names.size(); i++) {
      String name = names.get(i);
      boolean named =
          options.fields().forScope(purpose.scope()).stream()
              .anyMatch(
                  choice ->
                      choice.role() == role
                          && !name.isEmpty()
                          && choice.column().equalsIgnoreCase(name));
      int rank = named ? -1 : ColumnNames.rank(name, role, purpose, options.rules().metric());
      if (rank < bestRank) {
        best = i;
        bestRank = rank;
      }
    }
    return best;
  }

  /** The columns are as they should be shown. */
  public static UnusableInput noLocation(String file, List<String> columns, Metric metric) {
    String x = ValidationRules.xName(metric);
    String y = ValidationRules.yName(metric);
    return new UnusableInput(
        file
            + ": found no "
            + y
            + " and "
            + x
            + " among the columns ("
            + columns.stream().limit(MOST_SHOWN_COLUMNS).collect(Collectors.joining(", "))
            + "). Name them with --field "
            + y
            + "=COLUMN --field "
            + x
            + "=COLUMN, and likewise the id and the time. Without a header, a column goes by its number");
  }

  /**
   * Makes a row's coordinates plain numbers, where other fields or their names say more of them.
   */
  public void mend(Map<String, @Nullable Object> row) {
    location.mend(row);
  }

  /** The {@code --field} options that named something in this file. */
  public Set<FieldChoices.Choice> applied() {
    return casting.applied;
  }

  /** In JSON, a row may use our own name for a role that the sampled rows did not show. */
  public Map<Role, List<FieldPath>> paths() {
    Map<Role, List<FieldPath>> paths = new EnumMap<>(Role.class);
    for (Role role : Role.values()) {
      FieldPath own = FieldPath.column(role.fieldName(sample.metric));
      boolean axis = role == Role.X || role == Role.Y;
      boolean passedOver =
          axis
              ? lostToAnother(own, role)
              : role == Role.TIME
                  && sample.purpose == RowKind.PLACES
                  && sample.fields.contains(own);
      boolean open =
          !sample.table
              && role != Role.DATE
              && !casting.isDictated(role)
              && !(axis && casting.isDictated(Role.GEOMETRY));
      paths.put(
          role,
          Stream.of(casting.get(role), open && !passedOver ? own : null)
              .filter(Objects::nonNull)
              .distinct()
              .toList());
    }
    return paths;
  }

  /** Whether a plain row has this coordinate beside the location that was chosen instead. */
  private boolean lostToAnother(FieldPath coordinate, Role axis) {
    FieldPath winner = casting.get(casting.has(axis) ? axis : Role.GEOMETRY);
    return winner != null
        && sample.rows.stream()
            .anyMatch(
                row ->
                    !RecordMapper.isFeature(row)
                        && coordinate.in(row) != null
                        && winner.in(row) != null);
  }

  public @Nullable FieldPath chosen(Role role) {
    return casting.get(role);
  }

  /** The least nested field that is named heading, in any letter case. */
  public @Nullable FieldPath heading() {
    return sample.find(Headings.PROPERTY);
  }

  /** For example "id=stop_id, lat=stop_lat, lon=stop_lon". */
  public String describe() {
    List<Role> order =
        sample.metric == Metric.GEO
            ? List.of(Role.ID, Role.Y, Role.X, Role.GEOMETRY, Role.DATE, Role.TIME)
            : List.of(Role.ID, Role.X, Role.Y, Role.GEOMETRY, Role.DATE, Role.TIME);
    return order.stream()
        .filter(casting::has)
        .map(role -> role.fieldName(sample.metric) + "=" + requireNonNull(casting.get(role)).name())
        .collect(Collectors.joining(", "));
  }
}
