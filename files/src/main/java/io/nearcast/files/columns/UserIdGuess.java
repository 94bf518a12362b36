package io.nearcast.files.columns;

import io.nearcast.files.input.UnusableInput;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.fields.ColumnNames;
import io.nearcast.formats.fields.FieldPath;
import io.nearcast.formats.fields.Role;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Guesses which field of a file of positions names the user, whose rows form a plausible track. */
final class UserIdGuess {
  /** With fewer rows than this, increasing ids may well be users and not row numbers. */
  private static final int MIN_NUMBERED_ROWS = 5;

  /** A word with both letters and digits, as the ids of vehicles and devices often are. */
  private static final Pattern CODE = Pattern.compile("(?=.*[0-9])(?=.*[A-Za-z])[-\\w]{1,40}");

  private static final int RESERVOIR_ROWS = 20_000;

  private final FileSample sample;
  private final ColumnRoles roles;
  private final ColumnGuess.RemainingRows rest;
  private final IdFields fields;
  private final Tracks tracks;

  UserIdGuess(FileSample sample, ColumnRoles roles, ColumnGuess.RemainingRows rest) {
    this.sample = sample;
    this.roles = roles;
    this.rest = rest;
    fields = new IdFields(sample, roles);
    tracks = new Tracks(sample.rows, roles, sample.options);
  }

  void guess() {
    if (!roles.isExplicit(Role.ID)) {
      roles.assignUnique(Role.ID, checked(userIdCandidates(fields.namedLikeIds())));
    }
  }

  /** Stops if the guess makes users jump, and another field would not. */
  private List<FieldPath> checked(List<FieldPath> candidates) {
    FieldPath guess = candidates.isEmpty() ? null : candidates.get(0);
    Tracks.Steps steps = tracks.groupBy(guess);
    if (candidates.size() > 1
        || (guess != null && !tracks.areTimed())
        || steps.jumps() < 2
        || steps.arePossible()) {
      return candidates;
    }
    List<FieldPath> rivals =
        roles.unassigned().stream()
            .filter(field -> !field.equals(guess) && fields.mayHoldIds(field))
            .filter(field -> sample.values(field).count() * 10 >= 9L * sample.rows.size())
            .filter(
                field ->
                    guess == null
                        ? sample.mostMatch(field, UserIdGuess::isCode)
                        : (rank(field) < ColumnNames.UNSUITED
                                || sample.mostMatch(field, UserIdGuess::isCode))
                            && repeats(field))
            .filter(field -> tracks.groupBy(field).arePossible())
            .toList();
    if (guess == null && !rivals.isEmpty()) {
      throw mayNameUsers(rivals.get(0), "the rows are too far apart for one user, and ", "");
    }
    return Stream.concat(rivals.stream(), candidates.stream()).toList();
  }

  private static boolean isCode(Object value) {
    return value instanceof String text && CODE.matcher(text).matches();
  }

  private UnusableInput mayNameUsers(FieldPath field, String before, String after) {
    return new UnusableInput(
        sample.file
            + ": "
            + before
            + BadRecord.quote(field.name())
            + " could name users"
            + after
            + ". Choose with "
            + Advice.field("id", field.name())
            + ", or --field id= for one user");
  }

  private int rank(FieldPath field) {
    return sample.nameRank(field, Role.ID);
  }

  /**
   * Returns the best-named fields, unless one may just number the rows: then rivals that repeat
   * replace or join it. More than one candidate causes an error that asks for {@code --field}.
   */
  private List<FieldPath> userIdCandidates(List<FieldPath> named) {
    List<FieldPath> best = sample.bestNamed(named, Role.ID);
    if (best.isEmpty()) {
      return byTracks();
    }
    FieldPath rowNumber = best.stream().filter(this::mayBeRowNumber).findFirst().orElse(null);
    if (rowNumber == null) {
      return best;
    }
    List<FieldPath> rivals =
        sample.bestNamed(
            named.stream()
                .filter(
                    field ->
                        !field.equals(rowNumber)
                            && repeats(field)
                            && (!tracks.areTimed() || tracks.groupBy(field).arePossible()))
                .toList(),
            Role.ID);
    boolean increasing = countsUp(rowNumber);
    if (!rivals.isEmpty()) {
      int rank = rank(rivals.get(0));
      // Names rank from 0 (best: vehicle_id) through MOVER_NAME (vehicle) to ANY_ID (anything_id).
      if (rank == 0 || (increasing && rank <= ColumnNames.MOVER_NAME)) {
        return rivals;
      }
      if (increasing || (rank <= ColumnNames.MOVER_NAME && tracks.areTimed())) {
        return Stream.concat(rivals.stream(), Stream.of(rowNumber)).toList();
      }
    }
    List<FieldPath> others =
        increasing && best.size() == 1 && tracks.areTimed() ? byTracks() : List.of();
    if (!others.isEmpty()) {
      return Stream.concat(others.stream(), best.stream()).toList();
    }
    boolean oneTrack =
        increasing
            && sample.rows.size() >= MIN_NUMBERED_ROWS
            && tracks.areTimed()
            && tracks.groupBy(/* field= */ null).arePossible();
    if (best.size() == 1
        && (oneTrack || (rank(rowNumber) == ColumnNames.ANY_ID && sample.rows.size() > 2))) {
      throw mayNameUsers(rowNumber, "", " or number the rows");
    }
    return best;
  }

  private boolean mayBeRowNumber(FieldPath field) {
    boolean vague =
        rank(field) == ColumnNames.ANY_ID
            || (field.lastStep().matches("(?i)_?u?id")
                && (field.steps().size() == 1 || field.steps().get(0).equals("properties")));
    return vague && sample.rows.size() > 1 && sample.isUnique(field) && !recursAfterSample(field);
  }

  private boolean repeats(FieldPath field) {
    return 4 * sample.values(field).distinct().count() <= 3 * sample.values(field).count()
        || recursAfterSample(field);
  }

  private boolean recursAfterSample(FieldPath field) {
    Set<Object> seen = sample.values(field).collect(Collectors.toSet());
    return !rest.allMatch(row -> !seen.contains(field.valueIn(row)));
  }

  private boolean countsUp(FieldPath field) {
    List<String> values = sample.values(field).map(Object::toString).toList();
    return values.stream().allMatch(value -> value.matches("[0-9]{1,18}"))
        && IntStream.range(1, values.size())
            .allMatch(i -> Long.parseLong(values.get(i - 1)) < Long.parseLong(values.get(i)));
  }

  /** If the rows cannot be one track, returns the fields that split them into the best tracks. */
  private List<FieldPath> byTracks() {
    List<FieldPath> repeating =
        roles.unassigned().stream()
            .filter(
                field ->
                    sample.mostMatch(
                            field, value -> value instanceof String || value instanceof Long)
                        && repeats(field))
            .toList();
    if (repeating.isEmpty()) {
      return List.of();
    }
    Tracks all = new Tracks(reservoirSample(), roles, sample.options);
    Tracks.Steps asOne = all.groupBy(/* field= */ null);
    // A jump is a move that is impossibly fast. With under 2% of them, the rows are one track.
    if (asOne.jumps() < 2 || 50 * asOne.jumps() < asOne.count()) {
      return List.of();
    }
    Map<FieldPath, Double> lengths = new LinkedHashMap<>();
    for (FieldPath field : repeating) {
      Tracks.Steps steps = all.groupBy(field);
      if (3 * steps.count() >= asOne.count()
          && steps.arePossible()
          && 4 * steps.meanLength() < asOne.meanLength()) {
        lengths.put(field, steps.meanLength());
      }
    }
    double shortest = lengths.values().stream().min(Comparator.naturalOrder()).orElse(0.0);
    lengths.values().removeIf(length -> length > 2 * shortest);
    if (!tracks.areTimed() && !lengths.isEmpty()) { // Without times, a long step may be a pause.
      throw mayNameUsers(lengths.keySet().iterator().next(), "", " or parts of one trace");
    }
    return List.copyOf(lengths.keySet());
  }

  /** Takes a reservoir sample of the whole file, because the file may be sorted by user. */
  private List<Map<String, @Nullable Object>> reservoirSample() {
    List<Map<String, @Nullable Object>> rows = new ArrayList<>(sample.rows);
    SplittableRandom random = new SplittableRandom(0);
    long[] seen = {rows.size()};
    rest.allMatch(
        row -> {
          long slot = random.nextLong(++seen[0]);
          if (rows.size() < RESERVOIR_ROWS) {
            rows.add(row);
          } else if (slot < RESERVOIR_ROWS) {
            rows.set((int) slot, row);
          }
          return true;
        });
    return rows;
  }
}
