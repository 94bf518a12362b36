package io.nearcast.app.terminal;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxy;
import ch.qos.logback.core.AppenderBase;
import io.nearcast.topology.routing.UnforeseenFailures;
import org.apache.kafka.common.errors.OutOfOrderSequenceException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sends the libraries' logs through {@link Console}. They are silent until a service is up. */
public final class Logs extends AppenderBase<ILoggingEvent> {
  private static final LoggerContext CONTEXT = (LoggerContext) LoggerFactory.getILoggerFactory();

  static {
    CONTEXT.reset();
    quiet();
    Logs logs = new Logs();
    logs.setContext(CONTEXT);
    logs.start();
    CONTEXT.getLogger(Logger.ROOT_LOGGER_NAME).addAppender(logs);
    CONTEXT.getLogger("io.nearcast").setLevel(Level.INFO);
  }

  private Logs() {}

  /** While starting and stopping, a fault is reported once, by the command. */
  public static void quiet() {
    CONTEXT
        .getLogger(Logger.ROOT_LOGGER_NAME)
        .setLevel(Console.isVerbose() ? Level.INFO : Level.OFF);
  }

  public static void running() {
    CONTEXT
        .getLogger(Logger.ROOT_LOGGER_NAME)
        .setLevel(Console.isVerbose() ? Level.INFO : Level.ERROR);
  }

  @Override
  protected void append(ILoggingEvent event) {
    Throwable thrown =
        event.getThrowableProxy() instanceof ThrowableProxy proxy ? proxy.getThrowable() : null;
    String source = event.getLoggerName().substring(event.getLoggerName().lastIndexOf('.') + 1);
    // A busy embedded broker turns down batches that overtake a retried one. Producers resend them.
    if (thrown instanceof OutOfOrderSequenceException
        && source.equals("ReplicaManager")
        && !Console.isVerbose()) {
      return;
    }
    String text = event.getFormattedMessage().strip().replaceAll("\\s*\\R\\s*", " ");
    Console.note(
        event.getInstant()
            + " "
            + event.getLevel()
            + " "
            + source
            + ": "
            + text
            + (thrown == null ? "" : " (" + Console.explain(thrown) + ")"));
    if (thrown != null && event.getLoggerName().equals(UnforeseenFailures.class.getName())) {
      Console.printTrace(thrown);
    } else if (thrown != null) {
      Console.trace(thrown);
    }
  }
}
