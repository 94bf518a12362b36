package io.nearcast.topology.sharded;

import static java.util.Objects.requireNonNull;

import io.nearcast.engine.Places;
import io.nearcast.engine.paged.PlaceLookups;
import io.nearcast.formats.BadRecord;
import io.nearcast.index.Box;
import io.nearcast.index.Metric;
import io.nearcast.index.Place;
import io.nearcast.topology.places.PlaceSink;
import io.nearcast.topology.progress.Progress;
import io.nearcast.topology.progress.TimeBudget;
import io.nearcast.topology.routing.ErasureNotice;
import io.nearcast.topology.routing.Nodes;
import io.nearcast.topology.routing.Partitioning;
import io.nearcast.topology.routing.PlaceMessage;
import io.nearcast.topology.routing.RecordVersion;
import io.nearcast.topology.routing.UserCommand;
import io.nearcast.topology.routing.ViewRecord;
import io.nearcast.topology.store.BinaryReader;
import io.nearcast.topology.store.BinaryWriter;
import io.nearcast.topology.store.Fingerprint;
import io.nearcast.topology.store.PlaceBytes;
import java.util.Arrays;
import java.util.function.Consumer;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.state.KeyValueStore;
import org.jspecify.annotations.Nullable;

/**
 * Sends each accepted place to the {@link Site} for its location, so a move is a removal and a put.
 * It also runs its own task's site. Messages for other sites go through the sites topic:
 *
 * <pre>
 * 'p'  key, time, and unless it is removed: bounds, the place
 * 'f'  page, the user task to answer (or -1 for the views topic), request
 * 's'  key, request, the user task to answer (or -1): one place
 * 'c'  only in format version 1, to a place task: id, time, timestamp, and unless deleted:
 *      site, key, bounds, fingerprint, the place
 * </pre>
 *
 * <p>A key is a {@link PlaceKey}. A request is an id by which the asker recognises the reply.
 */
final class ShardedSink implements PlaceSink {

  private final ProcessorContext<Object, Object> context;
  private final Metric metric;
  private final Partitioning partitioning;
  private final Progress progress;
  private final PlaceBytes codec;
  private final Site site;

  /** Where a place is kept, and a fingerprint that shows whether its content has changed. */
  private record Address(long fingerprint, PlaceKey key) {
    static Address of(byte[] bytes) {
      BinaryReader in = new BinaryReader(bytes);
      return new Address(in.int64(), new PlaceKey(in.int32(), in.sizedBytes()));
    }

    byte[] encode() {
      return new BinaryWriter()
          .int64(fingerprint)
          .int32(key.site())
          .sizedBytes(key.bytes())
          .toArray();
    }
  }

  ShardedSink(
      ProcessorContext<Object, Object> context,
      KeyValueStore<byte[], byte[]> store,
      Metric metric,
      Partitioning partitioning,
      Progress progress) {
    this.context = context;
    this.metric = metric;
    this.partitioning = partitioning;
    this.progress = progress;
    codec = new PlaceBytes(metric);
    site =
        new Site(
            context.taskId().partition(),
            store,
            (page, entry) -> Nodes.send(context, Nodes.PLACES_TO_GLOBAL, page, entry),
            context.currentSystemTimeMs());
  }

  static byte[] pageRequest(String page, int partition, long request) {
    return BinaryWriter.value().tag('f').sizedText(page).int32(partition).int64(request).toArray();
  }

  @Override
  public byte[] put(
      String id, RecordVersion version, PlaceMessage.Content content, byte @Nullable [] address) {
    Place place = codec.decode(content.bytes());
    Address next =
        new Address(Fingerprint.of(place), PlaceKey.of(place, metric, partitioning.count()));
    Address old = address == null ? null : Address.of(address);
    boolean moved = old == null || !Arrays.equals(old.key().bytes(), next.key().bytes());
    if (moved || requireNonNull(old).fingerprint() != next.fingerprint()) {
      BinaryWriter header = message('p', next.key(), version.resultTime());
      deliver(next.key(), header.box(place.bounds()).sizedBytes(content.bytes()));
    }
    if (moved && address != null) {
      remove(id, address, version.resultTime());
    }
    return next.encode();
  }

  @Override
  public void remove(String id, byte[] address, long time) {
    PlaceKey key = Address.of(address).key();
    deliver(key, message('p', key, time));
  }

  /** An erasure is a deletion for privacy. The notice makes all queries report it at once. */
  @Override
  public void announceErasure(String id) {
    context.forward(ErasureNotice.of(id, context.currentSystemTimeMs()), Nodes.PLACES_TO_GLOBAL);
  }

  @Override
  public void lookUp(byte @Nullable [] address, PlaceMessage.Lookup lookup) {
    if (address == null) {
      answerLookup(new byte[0], lookup.request(), lookup.replyTo());
    } else {
      PlaceKey key = Address.of(address).key();
      deliver(key, message('s', key, lookup.request()).int32(lookup.replyTo()));
    }
  }

  private void answerLookup(byte[] key, long request, int replyTo) {
    answer(site.encodeSinglePlace(key, PlaceLookups.replyId(request)), replyTo, request);
  }

  private static BinaryWriter message(char type, PlaceKey key, long timeOrRequest) {
    return BinaryWriter.value().tag(type).sizedBytes(key.bytes()).int64(timeOrRequest);
  }

  private void deliver(PlaceKey to, BinaryWriter fields) {
    byte[] message = fields.toArray();
    if (to.site() == context.taskId().partition()) {
      handleTransfer(message, unused -> {});
    } else {
      Nodes.send(context, Nodes.TO_SITES, Integer.toString(to.site()), message);
    }
  }

  @Override
  public void handleTransfer(byte[] message, Consumer<PlaceMessage> table) {
    BinaryReader in = BinaryReader.value(message);
    switch (in.tag()) {
      case 'p' -> {
        byte[] key = in.sizedBytes();
        long time = in.int64();
        Box bounds = in.hasMore() ? in.box() : null;
        site.change(key, bounds, bounds == null ? new byte[0] : in.sizedBytes(), time);
        if (!progress.arePlacesLoaded()) {
          // The places count as loaded once the offsets have caught up, so the directory must be
          // updated in the same transaction.
          site.publish(/* pause= */ () -> false);
        }
      }
      case 'f' -> answer(site.fetch(in.sizedText()), in.int32(), in.int64());
      case 's' -> answerLookup(in.sizedBytes(), in.int64(), PlaceMessage.Lookup.readReplyTo(in));
      case 'c' -> table.accept(changeOfVersionOne(in));
      default -> throw new BadRecord(BadRecord.Kind.MALFORMED, "not a message for a site");
    }
  }

  private static PlaceMessage changeOfVersionOne(BinaryReader in) {
    String id = in.sizedText();
    RecordVersion version = RecordVersion.ofVersionOne(in.int64(), in.int64());
    if (!in.hasMore()) {
      return new PlaceMessage.Change(id, version, null);
    }
    // The site, key, bounds and fingerprint follow from the place.
    in.int32();
    in.sizedBytes();
    in.box();
    in.int64();
    return new PlaceMessage.Change(
        id, version, new PlaceMessage.Content(Places.DEFAULT_TTL, in.sizedBytes()));
  }

  @Override
  public void tick(TimeBudget budget) {
    site.publish(budget::isSpent);
  }

  private void answer(byte[] page, int partition, long request) {
    if (partition >= 0) {
      Nodes.send(
          context,
          Nodes.TO_USERS,
          Integer.toString(partition),
          new UserCommand.PageResponse(page).encode());
    } else {
      Nodes.send(
          context,
          Nodes.TO_VIEWS,
          ShardedPlaces.VIEW_KEY,
          new ViewRecord(ViewRecord.Kind.PAGE, request, page).encode());
    }
  }
}
