package io.nearcast.topology.places;

import io.nearcast.engine.live.PlaceUpdate;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.topology.config.TopologyConfig;
import io.nearcast.topology.routing.PlaceMessage;
import io.nearcast.topology.routing.RecordVersion;
import io.nearcast.topology.store.BinaryReader;
import io.nearcast.topology.store.BinaryWriter;
import io.nearcast.topology.store.PlaceBytes;
import io.nearcast.topology.store.StoredMetric;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Encodes what every instance must know about one accepted change of a place. The fields are the
 * format version, the metric, and the time that results report for the change. Unless the place is
 * deleted, its record's timestamp (from which its TTL counts) and its content follow.
 */
final class AcceptedPlaceCodec {
  private final Metric metric;

  private final @Nullable Duration ttl;
  private final PlaceBytes codec;

  AcceptedPlaceCodec(TopologyConfig settings) {
    metric = settings.rules().metric();

    ttl = settings.placeTtl();
    codec = new PlaceBytes(metric);
  }

  byte[] encode(RecordVersion version, PlaceMessage.Content content) {
    long time = version.resultTime();
    return start(time)
        .varint(version.timestamp() - time)
        .varint(content.ttlMillis())
        .rest(content.bytes())
        .toArray();
  }

  byte[] encodeDeletion(long time) {
    return start(time).toArray();
  }

  private BinaryWriter start(long time) {
    return BinaryWriter.value().tag(StoredMetric.code(metric)).varint(time);
  }

  /** A place that has expired by now comes back as a deletion. */
  PlaceUpdate decode(String id, BinaryReader value, long now) {
    BinaryReader in = value.afterVersion();
    StoredMetric.check(in.tag(), metric);
    long time = in.varint();
    if (in.hasMore()) {
      long renewed = time + in.varint();
      long deadline = PlaceTable.deadline(renewed, /* ttlMillis= */ in.varint(), ttl);
      if (deadline > now) {
        Place place = codec.decode(in, id);
        place.check(metric);
        return new PlaceUpdate(place.id(), place, time, deadline);
      }
    }
    return PlaceUpdate.deletion(id, time);
  }
}
