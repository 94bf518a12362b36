package io.nearcast.app.broker;

import io.nearcast.app.terminal.Failure;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Finds and checks free ports for servers that are slow to start. A port is not kept open, so
 * something else could take it before its server binds it. To make that unlikely, {@link #anyFree}
 * skips the ports that this process has already checked, and those that the operating system gives
 * to outgoing connections.
 */
public final class Ports {
  public static final String LOOPBACK = "127.0.0.1";

  private static final int FIRST_CANDIDATE = 10_000;

  /** Linux's ephemeral ports start here. Those of macOS and Windows start higher. */
  private static final int FIRST_EPHEMERAL = 32_768;

  private static final Set<Integer> CHECKED = ConcurrentHashMap.newKeySet();

  private Ports() {}

  public static int anyFree() {
    int candidates = FIRST_EPHEMERAL - FIRST_CANDIDATE;
    for (int attempt = 0; attempt < candidates; attempt++) {
      int port = FIRST_CANDIDATE + ThreadLocalRandom.current().nextInt(candidates);
      if (CHECKED.add(port) && ifFreeElseZero(port) != 0) {
        return port;
      }
    }
    throw new Failure("found no free port from " + FIRST_CANDIDATE + " to " + FIRST_EPHEMERAL);
  }

  public static int ifFreeElseZero(int port) {
    try {
      return checkFree(LOOPBACK, port, "a port");
    } catch (Failure e) {
      return 0;
    }
  }

  /** Throws unless the port can be bound, and returns it. Port 0 only checks the host. */
  public static int checkFree(String host, int port, String option) {
    if (port < 0 || port > 65_535) {
      throw new IllegalArgumentException(option + " must be between 0 and 65535, but is " + port);
    }
    CHECKED.add(port);
    try (ServerSocket socket = new ServerSocket()) {
      socket.setReuseAddress(true);
      socket.bind(new InetSocketAddress(host, port));
      return port;
    } catch (IOException e) {
      boolean taken = String.valueOf(e.getMessage()).contains("in use");
      throw new Failure(
          taken
              ? "port " + port + " is in use; stop what listens there, or choose another " + option
              : "cannot listen on " + host + ":" + port + " (" + option + "): " + e.getMessage(),
          e);
    }
  }
}
