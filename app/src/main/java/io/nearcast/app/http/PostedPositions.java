package io.nearcast.app.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.nearcast.app.access.Caller;
import io.nearcast.engine.Places;
import io.nearcast.engine.Position;
import io.nearcast.formats.Durations;
import io.nearcast.formats.Ids;
import io.nearcast.formats.PlaceRecord;
import io.nearcast.formats.PositionCodec;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.topology.config.TopologyConfig;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Checks the positions of a request or a message, as the processor will. */
final class PostedPositions {
  private PostedPositions() {}

  /**
   * Gives their records.
   *
   * @param user whose they must be, which they then need not say; null for anyone's
   */
  static Backend.Batch read(
      Backend backend, byte[] body, Caller caller, @Nullable String user, long now) {
    TopologyConfig settings = backend.takingOwnRecords(false);
    Metric metric = settings.rules().metric();
    Caller sender = new Caller(user, caller.expiresAt(), false);
    Ids.Key key = Ids.Key.text(user == null ? null : user.getBytes(UTF_8));
    List<Position> positions = new ArrayList<>();
    List<byte @Nullable []> values = new ArrayList<>();
    if (settings.inputs().usersAsPlaces().isPresent()) {
      // Their other fields are properties, so they must go along.
      Consumer<PlaceRecord> sink =
          given -> {
            Place at = requireNonNull(given.place());
            positions.add(new Position(at.id(), at.x(), at.y(), given.time()));
            long life =
                caller.isOperator()
                    ? given.ttlMillis()
                    : Math.min(given.ttlMillis(), ttl(settings));
            values.add(new PlaceRecord(at.id(), at, given.time(), life).encode(metric));
          };
      WriteRoutes.wholly(
          () -> settings.inputs().userPlaceDecoder().decode(key, body, now, now, sink));
    } else {
      WriteRoutes.wholly(
          () -> settings.inputs().positionDecoder().decode(key, body, now, now, positions::add));
      positions.forEach(position -> values.add(PositionCodec.encode(position, metric)));
    }
    List<String> users =
        positions.stream().map(position -> sender.mustBe(position.user())).toList();
    if (!caller.isOperator()) {
      values.forEach(value -> checkAuthority(settings, caller, key, requireNonNull(value), now));
    }
    positions.forEach(backend.scenery.onPosted());
    return new Backend.Batch(settings.topics().positions(), users, values);
  }

  /**
   * With {@code --field}, the processor may read another id or life in our record than we wrote.
   */
  private static void checkAuthority(
      TopologyConfig settings, Caller caller, Ids.@Nullable Key key, byte[] value, long now) {
    if (settings.inputs().usersAsPlaces().isEmpty()) {
      settings
          .inputs()
          .positionDecoder()
          .decode(key, value, now, now, read -> caller.mustBe(read.user()));
      return;
    }
    settings
        .inputs()
        .userPlaceDecoder()
        .decode(
            key,
            value,
            now,
            now,
            read -> {
              caller.mustBe(read.id());
              if (read.ttlMillis() > ttl(settings)) {
                caller.mustBeOperator("make its place outlast the ttl");
              }
            });
  }

  /** Of the places that users are. */
  private static long ttl(TopologyConfig settings) {
    long ofTopic = settings.inputs().usersAsPlaces().orElseThrow().ttlMillis();
    Duration usual = settings.placeTtl();
    return ofTopic != Places.DEFAULT_TTL
        ? ofTopic
        : usual == null ? Durations.FOR_EVER : usual.toMillis();
  }
}
