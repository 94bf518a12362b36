package io.nearcast.files.input;

import io.nearcast.formats.BadRecord;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Decides whether a file that is not UTF-8 can be read as Windows-1252. Its non-ASCII words must
 * look plausible in that code page, and no more plausible in another.
 */
final class CodePages {
  static final Charset WESTERN = Charset.forName("windows-1252");
  private static final int MAX_WORDS = 2000;
  private static final int MAX_WORD_LENGTH = 40;

  /** The non-ASCII letters of each language that is written in Windows-1252. */
  private static final List<String> WESTERN_LETTERS =
      List.of(
          "àâæçéèêëîïôœùûüÿ",
          "äöüßé",
          "áéíñóúü",
          "áâãàçéêíóôõú",
          "àèéìíòóùú",
          "àçèéíïòóúü",
          "åäöéüšž",
          "æøåéü",
          "áðéíóúýþæöø");

  private record Language(String encoding, String letters) {}

  private static final List<Language> OTHER_LANGUAGES =
      List.of(
          new Language("windows-1250", "áčďéěíňóřšťúůýžäĺľôŕ"),
          new Language("windows-1250", "ąćęłńóśźż"),
          new Language("iso-8859-2", "ąćęłńóśźż"),
          new Language("windows-1250", "áéíóöőúüű"),
          new Language("windows-1250", "čćđšž"),
          new Language("windows-1250", "ăâîşţ"),
          new Language("windows-1254", "çğıöşüâî\u0307i"),
          new Language("windows-1257", "ąčęėįšųūž"),
          new Language("windows-1257", "āčēģīķļņšūž"));

  private static final List<String> OTHER_SCRIPTS =
      List.of("windows-1251", "windows-1253", "GBK", "Shift_JIS");
  private static final List<String> OTHER_LATIN =
      List.of("windows-1250", "windows-1254", "IBM850", "x-MacRoman");

  private static final Pattern OTHER_SCRIPT =
      Pattern.compile("[^\\p{ASCII}]{4}|^[^\\p{ASCII}]{3}$|^[À-ÿ]{2}$");

  /** Matches a symbol inside a word, a capital after a small letter, or an undefined byte. */
  private static final Pattern NONSENSE =
      Pattern.compile(
          "[A-Za-z][^\\p{ASCII}\\p{L}’‘´–—…·•°×«»“”®™\\u00A0\\u00AD]\\p{L}|[a-z][‚„†‡ˆ‰¹¿¾¶±¼¢£¤¡]|[a-z][\\p{Lu}&&[^A-Z]]|\\uFFFD|^[£¥¯¦¬Ÿ]\\p{L}{2}");

  /** The file's words that contain a non-ASCII byte, decoded as Latin-1. */
  private final Set<String> words = new LinkedHashSet<>();

  private final StringBuilder word = new StringBuilder();
  private boolean beyondAscii;

  void accept(byte next) {
    if (next < 0 || Character.isLetter(next)) {
      beyondAscii |= next < 0;
      if (word.length() < MAX_WORD_LENGTH) {
        word.append((char) (next & 0xff));
      }
    } else {
      if (beyondAscii && words.size() < MAX_WORDS) {
        words.add(word.toString());
      }
      word.setLength(0);
      beyondAscii = false;
    }
  }

  /** Throws unless the text looks like Windows-1252. Returns a sample word, for a message. */
  String checkWestern(String file) {
    accept((byte) ' ');
    refuseIfCommon(file, OTHER_SCRIPT, OTHER_SCRIPTS);
    refuseIfCommon(file, NONSENSE, OTHER_LATIN);
    if (WESTERN_LETTERS.stream().noneMatch(letters -> fits(WESTERN.name(), letters))) {
      for (Language language : OTHER_LANGUAGES) {
        Optional<String> differing =
            words.stream()
                .filter(
                    one -> !decode(one, WESTERN.name()).equals(decode(one, language.encoding())))
                .findFirst();
        if (differing.isPresent() && fits(language.encoding(), language.letters())) {
          throw unknownEncoding(file, differing.get(), List.of(language.encoding()));
        }
      }
    }
    return BadRecord.quote(decode(words.stream().findFirst().orElse(""), WESTERN.name()));
  }

  private void refuseIfCommon(String file, Pattern suspicious, List<String> likely) {
    List<String> found =
        words.stream()
            .filter(one -> suspicious.matcher(decode(one, WESTERN.name())).find())
            .toList();
    if (20 * found.size() > words.size()) {
      throw unknownEncoding(file, found.get(0), likely);
    }
  }

  /** Whether at least 95% of the words fit the alphabet. The rest may be foreign names. */
  private boolean fits(String encoding, String letters) {
    IntPredicate isForeign = c -> c > 0x7f && Character.isLetter(c) && letters.indexOf(c) < 0;
    long misfits =
        words.stream()
            .map(one -> decode(one, encoding).toLowerCase(Locale.ROOT))
            .filter(one -> one.chars().anyMatch(isForeign))
            .count();
    return 20 * misfits <= words.size();
  }

  private static String decode(String word, String encoding) {
    return new String(word.getBytes(StandardCharsets.ISO_8859_1), Charset.forName(encoding));
  }

  private static UnusableInput unknownEncoding(String file, String word, List<String> likely) {
    return new UnusableInput(
        file
            + ": it is not UTF-8, and does not say which code page it is in. One word reads "
            + Stream.concat(likely.stream(), Stream.of(WESTERN.name()))
                .filter(Charset::isSupported)
                .map(encoding -> BadRecord.quote(decode(word, encoding)) + " in " + encoding)
                .collect(Collectors.joining(", "))
            + ". Choose with --encoding "
            + likely.get(0));
  }
}
