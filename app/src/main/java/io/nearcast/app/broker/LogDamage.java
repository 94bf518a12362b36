package io.nearcast.app.broker;

import io.nearcast.app.terminal.Failure;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Detects that a log of the embedded broker has lost acknowledged records, as on a disk that
 * ignores fsync. Kafka would truncate the log and go on, and readers would silently miss records.
 */
final class LogDamage {
  private static final String HIGH_WATERMARK_FILE = "replication-offset-checkpoint";

  // These are byte positions in a Kafka record batch, which starts with its base offset.
  private static final int LENGTH_AT = 8;
  private static final int BODY_AT = 12;
  private static final int LAST_OFFSET_DELTA_AT = 23;

  private LogDamage() {}

  static void check(Path dataFolder, Path logs) {
    Path checkpoint = logs.resolve(HIGH_WATERMARK_FILE);
    List<String> damaged = new ArrayList<>();
    try {
      for (String line :
          Files.exists(checkpoint) ? Files.readAllLines(checkpoint) : List.<String>of()) {
        String[] entry = line.split(" ", -1);
        Path log = entry.length == 3 ? logs.resolve(entry[0] + "-" + entry[1]) : null;
        if (log != null && Files.isDirectory(log) && endOffset(log) < Long.parseLong(entry[2])) {
          damaged.add(
              log.getFileName() + " ends at offset " + endOffset(log) + " instead of " + entry[2]);
        }
      }
    } catch (IOException | NumberFormatException e) {
      throw new Failure("cannot check the logs in " + logs + ": " + e, e);
    }
    if (!damaged.isEmpty()) {
      throw new Failure(
          "the data folder "
              + dataFolder
              + " has lost records that were confirmed: "
              + String.join(", ", damaged)
              + ". Results would have gaps, and answers could be wrong. Restore the folder, or delete "
              + checkpoint
              + " and start with a new --application-id, which answers afresh from the input that is left");
    }
  }

  /** Returns the log's end offset. A segment file is named after its first offset. */
  private static long endOffset(Path log) throws IOException {
    Optional<Path> last;
    try (Stream<Path> files = Files.list(log)) {
      last =
          files
              .filter(file -> file.getFileName().toString().matches("[0-9]{20}\\.log"))
              .max(Comparator.naturalOrder());
    }
    if (last.isEmpty()) {
      return 0;
    }
    long end = Long.parseLong(last.get().getFileName().toString().substring(0, 20));
    try (FileChannel segment = FileChannel.open(last.get())) {
      ByteBuffer head = ByteBuffer.allocate(LAST_OFFSET_DELTA_AT + Integer.BYTES);
      long size = segment.size();
      for (long at = 0; segment.read(head.clear(), at) == head.capacity(); ) {
        int length = head.getInt(LENGTH_AT);
        at += BODY_AT + (long) length;
        if (length <= 0 || at > size) {
          break;
        }
        end = head.getLong(0) + head.getInt(LAST_OFFSET_DELTA_AT) + 1;
      }
    }
    return end;
  }
}
