package io.nearcast.topology.setup;

import io.nearcast.topology.SetupException;
import io.nearcast.topology.TopicNames;
import io.nearcast.topology.TopologySettings;
import io.nearcast.topology.routing.Nodes;
import io.nearcast.topology.routing.PlaceSource;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.common.errors.AuthorizationException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Creates a deployment's topics where they are missing, and refuses those that would lose data. */
public final class TopicSetup {
  private static final Logger LOG = LoggerFactory.getLogger(TopicSetup.class);

  private final TopicAdmin admin;
  private final Admin client;
  private final TopologySettings settings;
  private final TopicNames names;

  public TopicSetup(Admin admin, TopologySettings settings) {
    this.admin = new TopicAdmin(admin, settings.newTopics());
    this.settings = settings;
    client = admin;
    names = settings.topics();
  }

  /** Creates one of the public topics unless it exists, and returns its partition count. */
  public int ensure(String topic) {
    return admin.ensure(
        topic,
        settings.partitions(),
        isTable(settings, topic) ? TopicAdmin.Kind.TABLE : TopicAdmin.Kind.LOG);
  }

  static String changelog(String applicationId, String store) {
    return applicationId + "-" + store + "-changelog";
  }

  static List<String> changelogs(TopologySettings settings, String applicationId) {
    return List.of(
        changelog(applicationId, Nodes.USER_STORE),
        changelog(applicationId, registryStore(settings)));
  }

  static String registryStore(TopologySettings settings) {
    return settings.isSharded() ? Nodes.PAGE_STORE : Nodes.REGISTRY_STORE;
  }

  /** Every topic that the deployment reads or writes. */
  public static List<String> all(TopologySettings settings, String applicationId) {
    TopicNames names = settings.topics();
    List<String> all =
        new ArrayList<>(
            List.of(
                names.positions(),
                names.queries(),
                names.results(),
                names.rejects(),
                names.routed(),
                names.reports(),
                names.views(),
                changelog(applicationId, Nodes.USER_STORE),
                changelog(applicationId, registryStore(settings))));
    settings.placeTopics().forEach(source -> all.add(source.topic()));
    settings.answers().ifPresent(answers -> all.add(answers.name()));
    all.addAll(
        settings.isSharded()
            ? List.of(names.sites(), names.directory())
            : List.of(names.accepted()));
    return all;
  }

  /** Prepares every topic, and returns the partitions that a first start spreads its ids over. */
  public int ensureAll(String applicationId) {
    checkMode(applicationId);
    if (settings.isSharded()) {
      admin.ensure(names.directory(), 1, TopicAdmin.Kind.TABLE);
    }
    int positions = ensure(names.positions());
    List.of(names.queries(), names.places(), names.results(), names.rejects())
        .forEach(this::ensure);
    for (PlaceSource source : settings.placeTopics()) {
      if (admin.partitions(source.topic()) == 0) {
        ensure(source.topic());
        LOG.warn(
            "Created the topic {}, which --places-from names, as it did not exist", source.topic());
      }
    }
    settings.answers().ifPresent(answers -> ensure(answers.name()));
    admin.ensure(names.views(), 1, TopicAdmin.Kind.BRIEF);
    int users = admin.ensure(names.routed(), positions, TopicAdmin.Kind.LOG);
    ensureInternal(applicationId, users);
    new TopicChecks(client, settings, applicationId).requireAll();
    return users;
  }

  /** The directory is made before the routed topic, so instances that start together agree. */
  private void checkMode(String applicationId) {
    boolean used = admin.partitions(names.routed()) > 0;
    boolean wasSharded = hasDirectory();
    if ((used || wasSharded) && wasSharded != settings.isSharded()) {
      throw new SetupException(
          "the state of "
              + applicationId
              + " was made "
              + (wasSharded ? "with" : "without")
              + " --sharded. To switch, stop all of its instances and start with a new --application-id: it reads the same topics from their start, and each query begins again with a snapshot");
    }
  }

  private boolean hasDirectory() {
    try {
      return admin.partitions(names.directory()) > 0;
    } catch (SetupException e) {
      if (settings.isSharded() || !(e.getCause() instanceof AuthorizationException)) {
        throw e;
      }
      return false; // A client needs no right to a topic of the other mode.
    }
  }

  /** The registries' topics, and the changelogs. Streams wants a partition there for each task. */
  void ensureInternal(String applicationId, int partitions) {
    String changelog = changelog(applicationId, registryStore(settings));
    int registries = admin.ensureAtLeast(names.reports(), partitions, TopicAdmin.Kind.LOG);
    if (settings.isSharded()) {
      checkNotEmptied(changelog, names.directory());
      registries =
          Math.max(registries, admin.ensureAtLeast(names.sites(), partitions, TopicAdmin.Kind.LOG));
    } else {
      checkPair(changelog, names.accepted());
      checkPair(names.accepted(), changelog);
      checkNotEmptied(changelog, names.accepted());
      admin.ensureAtLeast(names.accepted(), partitions, TopicAdmin.Kind.TABLE);
    }
    admin.ensureAtLeast(
        changelog,
        Math.max(
            registries, mostPartitions(settings.placeTopics().stream().map(PlaceSource::topic))),
        TopicAdmin.Kind.TABLE);
    admin.ensureAtLeast(
        changelog(applicationId, Nodes.USER_STORE),
        Math.max(
            partitions,
            mostPartitions(Stream.of(names.positions(), names.queries(), names.routed()))),
        TopicAdmin.Kind.TABLE);
  }

  private int mostPartitions(Stream<String> topics) {
    return topics.mapToInt(admin::partitions).max().orElse(0);
  }

  /** The topic that every instance reads is written before any changelog. */
  private void checkNotEmptied(String changelog, String global) {
    if (admin.wasWritten(changelog) && !admin.wasWritten(global)) {
      throw new SetupException(
          "topic "
              + global
              + " is empty, but "
              + changelog
              + " depends on what it held. Start with a new --application-id, which reads the places again");
    }
  }

  /** Each is of no use without the other, and the places would silently be wrong. */
  private void checkPair(String one, String other) {
    if (admin.partitions(other) == 0 && admin.wasWritten(one)) {
      throw new SetupException(
          "topic "
              + other
              + " is missing, but "
              + one
              + " depends on it. Start with a new --application-id, which reads the places again");
    }
  }

  static boolean isTable(TopologySettings settings, String topic) {
    TopicNames names = settings.topics();
    return List.of(names.places(), names.queries(), names.directory(), names.accepted())
            .contains(topic)
        || settings.answers().filter(answers -> answers.name().equals(topic)).isPresent();
  }
}
