package io.nearcast.app.terminal;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxy;
import ch.qos.logback.core.AppenderBase;
import io.nearcast.topology.input.UnforeseenFailures;
import org.apache.kafka.common.errors.OutOfOrderSequenceException;
import org.slf4j.LoggerFactory;

/** A Logback appender that writes to {@link Console}. Libraries are silent during startup. */
public final class Logs extends AppenderBase<ILoggingEvent> {
  private static final LoggerContext CONTEXT = (LoggerContext) LoggerFactory.getILoggerFactory();
  private static final Logger ROOT = CONTEXT.getLogger(Logger.ROOT_LOGGER_NAME);

  /** Protobuf logs on its own about each type that a schema leaves to the registry's built-ins. */
  private static final java.util.logging.Logger PROTOBUF =
      java.util.logging.Logger.getLogger("com.google.protobuf");

  static {
    CONTEXT.reset();
    quiet();
    Logs logs = new Logs();
    logs.setContext(CONTEXT);
    logs.start();
    ROOT.addAppender(logs);
    CONTEXT.getLogger("io.nearcast").setLevel(Level.INFO);
    PROTOBUF.setLevel(java.util.logging.Level.SEVERE);
  }

  private Logs() {}

  /** Silences the libraries during start and stop, when the command reports errors itself. */
  public static void quiet() {
    ROOT.setLevel(Console.isVerbose() ? Level.INFO : Level.OFF);
  }

  public static void running() {
    ROOT.setLevel(Console.isVerbose() ? Level.INFO : Level.ERROR);
  }

  @Override
  protected void append(ILoggingEvent event) {
    Throwable thrown =
        event.getThrowableProxy() instanceof ThrowableProxy proxy ? proxy.getThrowable() : null;
    String source = event.getLoggerName().substring(event.getLoggerName().lastIndexOf('.') + 1);
    // A busy embedded broker rejects batches that overtake a retried one. Producers resend them.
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
