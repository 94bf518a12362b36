package io.nearcast.files.input;

import io.nearcast.formats.Times;
import io.nearcast.formats.ValidationRules;
import io.nearcast.formats.fields.FieldChoices;
import java.nio.charset.Charset;
import java.time.ZoneId;
import org.jspecify.annotations.Nullable;

/**
 * What settles a file's ambiguities. Null means that it is told from the file.
 *
 * @param strict whether a bad row stops the reading
 * @param now by the clock, for telling what is in the future
 */
public record ReadOptions(
    ValidationRules rules,
    FieldChoices fields,
    PartSelection parts,
    ZoneId zone,
    Times.@Nullable Order dateOrder,
    Times.@Nullable Unit timeUnit,
    @Nullable Charset encoding,
    long mostUnpackedBytes,
    boolean strict,
    long now) {
  public static final int USUAL_UNPACKED_MB = 2000;
}
