package io.nearcast.bench.isolation;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.HashMap;
import java.util.Map;
import java.util.function.UnaryOperator;

/** Callers that send a byte a second, and start again when they are refused. */
final class SlowCallers implements AutoCloseable {
  static final int COUNT = 500;

  private final InetSocketAddress server;
  private final UnaryOperator<String> tokenOf;
  private final Map<Integer, Socket> sockets = new HashMap<>();

  SlowCallers(int port, UnaryOperator<String> tokenOf) {
    server = new InetSocketAddress(InetAddress.getLoopbackAddress(), port);
    this.tokenOf = tokenOf;
  }

  /**
   * Gives one of them its turn. Every fifth is slow with its head, and the others with their
   * bodies.
   */
  void drip(int number) throws IOException {
    Socket socket = sockets.get(number);
    if (socket != null && socket.getInputStream().available() == 0) {
      socket.getOutputStream().write(' ');
      return;
    }
    if (socket != null) {
      socket.close();
    }
    socket = new Socket(server.getAddress(), server.getPort());
    sockets.put(number, socket);
    String head =
        "POST /positions HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer "
            + tokenOf.apply("slow" + number);
    socket
        .getOutputStream()
        .write(
            (head + (number % 5 == 0 ? "\r\nX-Slow:" : "\r\nContent-Length: 200\r\n\r\n"))
                .getBytes(UTF_8));
  }

  @Override
  public void close() throws IOException {
    for (Socket socket : sockets.values()) {
      socket.close();
    }
  }
}
