package io.nearcast.topology.users;

import io.nearcast.topology.routing.UserCommand;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * A queue of commands that are already stored, but that the engine could not apply at once, because
 * the places were not loaded yet or the transaction was running out of time. Kafka Streams cannot
 * pause a single task. A crash loses the queue, which only skips answers to earlier positions.
 */
final class PendingCommands {
  private static final long MAX_BYTES = 16 << 20;
  private static final int COMMAND_BYTES = 200;

  private final Deque<Waiting> commands = new ArrayDeque<>();
  private long bytes;

  private record Waiting(UserCommand command, long since) {}

  void add(UserCommand command, long waitingSince) {
    // If users are places too, the user's place has been forwarded already and is not needed.
    UserCommand kept =
        command instanceof UserCommand.Move move
            ? new UserCommand.Move(move.position(), move.version(), null)
            : command;
    commands.add(new Waiting(kept, waitingSince));
    bytes += heapBytes(kept);
  }

  UserCommand remove() {
    UserCommand command = commands.remove().command();
    bytes -= heapBytes(command);
    return command;
  }

  boolean isEmpty() {
    return commands.isEmpty();
  }

  long waitingMillis(long now) {
    return commands.isEmpty() ? 0 : now - commands.element().since();
  }

  boolean isOverfull() {
    return bytes > MAX_BYTES;
  }

  private static long heapBytes(UserCommand command) {
    return COMMAND_BYTES
        + (command instanceof UserCommand.SetQueries ? 4L * command.encode().length : 0);
  }
}
