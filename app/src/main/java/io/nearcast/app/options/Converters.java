package io.nearcast.app.options;

import io.nearcast.app.search.Arguments;
import io.nearcast.formats.BadRecord;
import io.nearcast.formats.Durations;
import java.nio.charset.Charset;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.ZoneId;
import java.util.function.Function;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.TypeConversionException;

/** Picocli converters for option values, whose errors say which values are valid. */
public final class Converters {

  private Converters() {}

  public static void registerAll(CommandLine line) {
    line.registerConverter(Duration.class, Converters::duration);
    line.registerConverter(
        ZoneId.class,
        text -> named(text, ZoneId::of, "a time zone such as Europe/Helsinki or +02:00"));
    line.registerConverter(
        Charset.class,
        text -> named(text, Charset::forName, "an encoding such as utf-8 or windows-1250"));
    registerChoices(line);
  }

  /** Registers a converter for each enum. Its values are written in lower case, with dashes. */
  private static void registerChoices(CommandLine line) {
    for (CommandLine.Model.ArgSpec argument : line.getCommandSpec().args()) {
      Stream.of(argument.auxiliaryTypes())
          .filter(Class::isEnum)
          .forEach(type -> register(line, type));
    }
    line.getSubcommands().values().forEach(Converters::registerChoices);
  }

  private static <T> void register(CommandLine line, Class<T> type) {
    line.registerConverter(
        type,
        text ->
            Arguments.choice(type, text).orElseThrow(() -> wrong(text, Arguments.choices(type))));
  }

  private static <T> T named(String text, Function<String, T> lookUp, String expected) {
    try {
      return lookUp.apply(text);
    } catch (IllegalArgumentException | DateTimeException e) {
      throw wrong(text, expected);
    }
  }

  static Duration duration(String text) {
    return Durations.parse(text).orElseThrow(() -> wrong(text, Durations.EXAMPLES));
  }

  private static TypeConversionException wrong(String text, String expected) {
    return new TypeConversionException(BadRecord.quote(text) + " is not " + expected);
  }
}
