package io.nearcast.app.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.javalin.config.RoutesConfig;
import io.javalin.http.Context;
import io.javalin.websocket.WsContext;
import io.nearcast.app.access.Caller;
import io.nearcast.app.access.HttpError;
import io.nearcast.app.access.RateLimiter;
import io.nearcast.app.streams.EventChannel;
import io.nearcast.app.streams.LiveStream;
import io.nearcast.app.streams.LiveStreams;
import io.nearcast.app.streams.Subscription;
import io.nearcast.app.streams.WebSocketChannel;
import io.nearcast.formats.BadRecord;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Streams a user's results as server-sent events, or on a WebSocket that also takes positions. */
final class StreamRoutes {
  private static final String SOCKET = "/users/{id}/socket";
  private static final String STATE_ATTRIBUTE = "nearcast.opening";

  private final Supplier<Backend> backend;
  private final RateLimiter rates;

  private static final class SocketState {
    final Caller caller;
    final String user;
    volatile @Nullable WebSocketChannel channel;
    volatile @Nullable LiveStream stream;

    SocketState(Caller caller, String user) {
      this.caller = caller;
      this.user = user;
    }
  }

  StreamRoutes(Supplier<Backend> backend, RateLimiter rates) {
    this.backend = backend;
    this.rates = rates;
  }

  void addTo(RoutesConfig routes) {
    routes.get("/users/{id}/events", this::events);
    routes.get(
        SOCKET,
        request -> {
          HttpServer.authorisedPathId(request); // Throws a 403 if the token is for another user.
          throw new HttpError(426, "this route is a WebSocket; /events gives server-sent events");
        });
    routes.wsBeforeUpgrade(SOCKET, this::beforeUpgrade);
    routes.ws(
        SOCKET,
        socket -> {
          socket.onConnect(this::connect);
          socket.onMessage(
              message -> onMessage(socket(message), message.message().getBytes(UTF_8)));
          socket.onBinaryMessage(
              message ->
                  requireNonNull(socket(message).channel).sendError(400, "send positions as text"));
          socket.onPong(pong -> requireNonNull(socket(pong).channel).markAlive());
          socket.onClose(StreamRoutes::end);
          socket.onError(StreamRoutes::end);
        });
  }

  private void events(Context request) {
    Caller caller = Caller.of(request);
    String user = HttpServer.authorisedPathId(request);
    boolean withViews = "true".equals(request.queryParam("views"));
    if (withViews) {
      caller.mustBeOperator("ask for views, whose regions tell of other places");
    }
    Subscription.Content content =
        withViews ? Subscription.Content.RESULTS_AND_VIEWS : Subscription.Content.RESULTS;
    LiveStreams streams = backend.get().streams;
    streams.makeRoom(caller);
    request.future(
        () -> {
          EventChannel channel = new EventChannel(request.res(), withViews);
          streams.open(caller, user, content, channel);
          return channel.done;
        });
  }

  private void beforeUpgrade(Context request) {
    SocketState socket = new SocketState(Caller.of(request), HttpServer.authorisedPathId(request));
    backend.get().streams.makeRoom(socket.caller);
    request.attribute(STATE_ATTRIBUTE, socket);
  }

  private static SocketState socket(WsContext context) {
    return requireNonNull(context.attribute(STATE_ATTRIBUTE));
  }

  private void connect(WsContext context) {
    SocketState socket = socket(context);
    WebSocketChannel channel = new WebSocketChannel(context.session);
    socket.channel = channel;
    LiveStreams streams = backend.get().streams;
    socket.stream = streams.open(socket.caller, socket.user, Subscription.Content.RESULTS, channel);
  }

  private static void end(WsContext context) {
    Optional.ofNullable(socket(context).stream).ifPresent(LiveStream::onDisconnect);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The client is told of a failed write.
  private void onMessage(SocketState socket, byte[] message) {
    WebSocketChannel channel = requireNonNull(socket.channel);
    long now = System.currentTimeMillis();
    channel.markAlive();
    try {
      if (now >= socket.caller.expiresAt()) {
        throw new HttpError(401, "the token has expired");
      }
      rates.charge(socket.caller);
      Backend current = backend.get();
      // A socket takes only its own user's positions, even with the operator's (admin) token.
      Backend.Batch positions =
          PostedPositions.read(current, message, socket.caller, socket.user, now);
      rates.chargeMore(socket.caller, positions.keys().size(), message.length);
      current
          .write(positions.records())
          .whenComplete(
              (nothing, failure) -> {
                if (failure != null) {
                  channel.sendError(503, Backend.UNCONFIRMED);
                }
              });
    } catch (HttpError e) {
      channel.sendError(e.status, String.valueOf(e.getMessage()));
    } catch (BadRecord e) {
      channel.sendError(400, e.reason());
    }
  }
}
