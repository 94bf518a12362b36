package io.nearcast.app.broker;

import io.nearcast.app.terminal.Failure;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;

/** Checks that a port is free, before a server that is slow to start tries to bind it. */
public final class Ports {
  public static final String LOOPBACK = "127.0.0.1";

  private Ports() {}

  public static int anyFree() {
    return checkFree(LOOPBACK, 0, "a port");
  }

  public static int ifFreeElseZero(int port) {
    try {
      return checkFree(LOOPBACK, port, "a port");
    } catch (Failure e) {
      return 0;
    }
  }

  /** Returns the port if it can be bound, or any free port for 0. The port is not kept open. */
  public static int checkFree(String host, int port, String option) {
    if (port < 0 || port > 65_535) {
      throw new IllegalArgumentException(option + " must be between 0 and 65535, but is " + port);
    }
    try (ServerSocket socket = new ServerSocket()) {
      socket.setReuseAddress(true);
      socket.bind(new InetSocketAddress(host, port));
      return socket.getLocalPort();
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
