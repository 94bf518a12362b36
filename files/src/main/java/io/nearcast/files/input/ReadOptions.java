package io.nearcast.files.input;

import io.nearcast.formats.Times;
import io.nearcast.formats.ValidationRules;
import io.nearcast.formats.fields.FieldChoices;
import java.nio.charset.Charset;
import java.time.ZoneId;
import org.jspecify.annotations.Nullable;

/**
 * The options for reading files. An option that is null is detected from the file.
 *
 * @param fields the {@code --field} options, which say what a column means
 * @param parts the {@code --part} options, which select a file in a zip, a sheet or a JSON list
 * @param strict whether a bad row aborts the reading
 * @param now the wall-clock time, used to recognise times in the future
 */
public record ReadOptions(
    ValidationRules rules,
    FieldChoices fields,
    PartSelection parts,
    ZoneId zone,
    Times.@Nullable Order dateOrder,
    Times.@Nullable Unit timeUnit,
    @Nullable Charset encoding,
    long maxUnpackedBytes,
    boolean strict,
    long now) {
  public static final int DEFAULT_MAX_UNPACKED_MB = 2000;
}
