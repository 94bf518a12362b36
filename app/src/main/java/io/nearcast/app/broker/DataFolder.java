package io.nearcast.app.broker;

import io.nearcast.app.terminal.Console;
import io.nearcast.app.terminal.Failure;
import io.nearcast.formats.BadRecord;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Comparator;
import java.util.stream.Stream;

/**
 * The embedded broker's data folder, which one process at a time can lock. It contains:
 *
 * <pre>
 * format   the version of this layout
 * lock
 * kafka/   the broker's logs, which hold all topics and so all state
 * streams/ with --sharded, a copy of this instance's places, which can be rebuilt
 * </pre>
 */
public final class DataFolder implements AutoCloseable {
  private static final String FORMAT = "1";

  private final Path path;
  private final boolean temporary;
  private final FileChannel lock;

  private DataFolder(Path path, boolean temporary) throws IOException {
    this.path = path.toAbsolutePath().normalize();
    this.temporary = temporary;
    Files.createDirectories(path);
    lock =
        FileChannel.open(path.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    try {
      if (lock.tryLock() == null) {
        throw new OverlappingFileLockException();
      }
      checkFormat();
    } catch (IOException | RuntimeException e) {
      lock.close();
      throw e;
    }
  }

  public static DataFolder open(Path path) {
    try {
      return new DataFolder(path, false);
    } catch (OverlappingFileLockException e) {
      throw new Failure(
          "the data folder "
              + path
              + " is locked by another nearcast; stop that one, or choose another --data-dir",
          e);
    } catch (IOException e) {
      throw new Failure("cannot use " + path + " as the data folder (--data-dir): " + e, e);
    }
  }

  public static DataFolder temporary() {
    try {
      return new DataFolder(Files.createTempDirectory("nearcast"), true);
    } catch (IOException e) {
      throw new Failure("cannot make a temporary folder: " + e, e);
    }
  }

  private void checkFormat() throws IOException {
    Path file = path.resolve("format");
    String format = Files.exists(file) ? Files.readString(file).strip() : "";
    if (format.isEmpty()) {
      Files.writeString(file, FORMAT + "\n");
    } else if (!format.equals(FORMAT)) {
      throw new Failure(
          "the data folder "
              + path
              + " has format "
              + BadRecord.quote(format)
              + ", and this release reads only "
              + FORMAT
              + "; run a later release");
    }
  }

  public Path path() {
    return path;
  }

  @Override
  public void close() {
    try {
      lock.close();
      if (temporary) {
        try (Stream<Path> all = Files.walk(path)) {
          for (Path file : all.sorted(Comparator.reverseOrder()).toList()) {
            Files.deleteIfExists(file);
          }
        }
      }
    } catch (IOException | UncheckedIOException e) {
      Console.warning("could not tidy " + path + ": " + e);
    }
  }
}
