package io.nearcast.engine.filter;

import static java.util.Objects.requireNonNull;

import io.nearcast.engine.quota.Costs;
import io.nearcast.index.IndexKind;
import io.nearcast.index.Place;
import io.nearcast.index.PlaceIndex;
import io.nearcast.index.tree.Entry;
import io.nearcast.index.tree.Tree;
import it.unimi.dsi.fastutil.longs.Long2ObjectOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import it.unimi.dsi.fastutil.longs.LongList;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.objects.Object2ObjectOpenHashMap;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The places by the values of the properties that queries have asked for, so that a selective
 * filter searches only its own. A property is indexed from its first use on.
 *
 * <p>A change needs the places' write lock. Searches hold the read lock, and build what is missing
 * under this object's own.
 */
public final class PropertyIndex {
  /** Each costs every place change a look. Filters on further ones search all places. */
  private static final int MOST_PROPERTIES = 64;

  /** Up to this many places are read one by one. */
  private static final int FEW = 32;

  /** A value of more than one place in this many is found soon enough in the tree of all. */
  private static final int COMMON = 8;

  private static final int STEPS_PER_ENTRY = 15;

  private final IndexKind kind;
  private final Map<String, Long2ObjectOpenHashMap<Object>> byProperty = new ConcurrentHashMap<>();
  private @Nullable Build building;
  private final LongOpenHashSet before = new LongOpenHashSet(2);
  private final LongOpenHashSet after = new LongOpenHashSet(2);

  /**
   * Where to look.
   *
   * @param by the condition that the fewest places meet; null if none is indexed
   * @param parts places and trees that hold them; null for the tree of all
   * @param few whether they are so few that it does not matter where they are
   */
  public record Selection(@Nullable Equality by, @Nullable List<Entry> parts, boolean few) {
    public static final Selection ALL = new Selection(null, null, false);
  }

  /** Two or more places with one value. A single one is filed as itself. */
  private static final class Group {
    final Map<String, Place> places = new Object2ObjectOpenHashMap<>(4);
    @Nullable Tree tree;
  }

  /** The index of one property while it is built. It takes the changes that come meanwhile too. */
  private static final class Build {
    final String property;
    final Long2ObjectOpenHashMap<Object> groups = new Long2ObjectOpenHashMap<>();
    final Place[] snapshot;
    final Random random = new Random(1);
    int unread;
    boolean hasChanges;

    Build(String property, PlaceIndex all) {
      this.property = property;
      snapshot = all.all().toArray(Place[]::new);
      unread = snapshot.length;
    }
  }

  public PropertyIndex(IndexKind kind) {
    this.kind = kind;
  }

  public void changed(@Nullable Place old, @Nullable Place place) {
    if (building != null) {
      building.hasChanges = true;
      refile(building.property, building.groups, old, place);
    }
    if (!byProperty.isEmpty()) {
      byProperty.forEach((property, groups) -> refile(property, groups, old, place));
    }
  }

  private void refile(
      String property,
      Long2ObjectOpenHashMap<Object> groups,
      @Nullable Place old,
      @Nullable Place place) {
    Object value = place == null ? null : PropertyNames.get(place.properties(), property);
    if (old != null
        && value instanceof String
        && value.equals(PropertyNames.get(old.properties(), property))) {
      put(groups, Equality.tag(property, value), requireNonNull(place));
      return;
    }
    before.clear();
    after.clear();
    before.trim(FEW);
    after.trim(FEW);
    Equality.addTags(old, property, before);
    Equality.addTags(place, property, after);
    before.forEach(
        (long tag) -> {
          if (!after.contains(tag)) {
            remove(groups, tag, requireNonNull(old));
          }
        });
    after.forEach((long tag) -> put(groups, tag, requireNonNull(place)));
  }

  private static void put(Long2ObjectOpenHashMap<Object> groups, long tag, Place place) {
    Object filed = groups.get(tag);
    if (filed instanceof Group group) {
      Place old = group.places.put(place.id(), place);
      if (group.tree != null && old == null) {
        group.tree.insert(place);
      } else if (group.tree != null) {
        group.tree.move(old, place);
      }
    } else if (filed instanceof Place other && !other.id().equals(place.id())) {
      Group group = new Group();
      group.places.put(other.id(), other);
      group.places.put(place.id(), place);
      groups.put(tag, group);
    } else {
      groups.put(tag, place);
    }
  }

  private static void remove(Long2ObjectOpenHashMap<Object> groups, long tag, Place place) {
    Object filed = groups.get(tag);
    if (filed instanceof Group group && group.places.remove(place.id()) != null) {
      if (group.places.isEmpty()) {
        groups.remove(tag);
      } else if (group.tree != null) {
        group.tree.delete(place);
      }
    } else if (filed instanceof Place single && single.hasIdOf(place)) {
      groups.remove(tag);
    }
  }

  /**
   * Builds the indexes that the conditions need, and returns false if the turn ended first. One
   * index is built at a time, so the caller may first have to finish another's.
   */
  public boolean prepare(List<Equality> conditions, PlaceIndex all, Costs costs) {
    for (int i = 0; i < conditions.size(); i++) {
      Equality condition = conditions.get(i);
      if (!byProperty.containsKey(condition.property())
          && !build(condition.property(), all, costs)) {
        return false;
      }
      Long2ObjectOpenHashMap<Object> groups = byProperty.get(condition.property());
      if (groups != null && i + 1 < conditions.size() && count(groups, condition) <= FEW) {
        break; // No further index could save much.
      }
    }
    return true;
  }

  /** Uses the indexes that there are. */
  public Selection select(List<Equality> conditions, PlaceIndex all) {
    Equality best = null;
    long fewest = Long.MAX_VALUE;
    for (int i = 0; i < conditions.size(); i++) {
      Equality condition = conditions.get(i);
      Long2ObjectOpenHashMap<Object> groups = byProperty.get(condition.property());
      long count = groups == null ? Long.MAX_VALUE : count(groups, condition);
      if (count < fewest) {
        best = condition;
        fewest = count;
      }
    }
    if (best == null) {
      return Selection.ALL;
    }
    return new Selection(
        best, fewest > FEW && fewest * COMMON > all.size() ? null : parts(best), fewest <= FEW);
  }

  private static long count(Long2ObjectOpenHashMap<Object> groups, Equality condition) {
    long count = 0;
    for (long tag : condition.tags()) {
      Object filed = groups.get(tag);
      count += filed instanceof Group group ? group.places.size() : filed == null ? 0 : 1;
    }
    return count;
  }

  private synchronized boolean build(String property, PlaceIndex all, Costs costs) {
    while (!byProperty.containsKey(property)) {
      if (building == null) {
        if (byProperty.size() >= MOST_PROPERTIES && !dropEmptyIndex()) {
          return true;
        }
        building = new Build(property, all);
        costs.otherSteps += all.size();
      }
      if (!advance(building, all, costs)) {
        return false;
      }
      byProperty.put(building.property, building.groups);
      building = null;
    }
    return true;
  }

  /**
   * So that filters on names which no place has cannot keep the real properties from being indexed.
   */
  private boolean dropEmptyIndex() {
    Optional<String> empty =
        byProperty.entrySet().stream()
            .filter(index -> index.getValue().isEmpty())
            .map(Map.Entry::getKey)
            .findFirst();
    empty.ifPresent(byProperty::remove);
    return empty.isPresent();
  }

  @SuppressWarnings("ReferenceEquality") // A place that has changed is another object.
  private static boolean advance(Build build, PlaceIndex all, Costs costs) {
    LongList tags = new LongArrayList();
    while (build.unread > 0) {
      // In random order: filling a hash table in the order of another takes quadratic time.
      int next = build.random.nextInt(build.unread--);
      Place place = build.snapshot[next];
      build.snapshot[next] = build.snapshot[build.unread];
      tags.clear();
      if (!build.hasChanges || all.get(place.id()) == place) {
        Equality.addTags(place, build.property, tags);
      }
      tags.forEach((long tag) -> put(build.groups, tag, place));
      costs.otherSteps +=
          PropertyNames.steps(place.properties(), build.property)
              + STEPS_PER_ENTRY * (1L + tags.size());
      if (build.unread > 0 && costs.isTurnOver()) {
        return false;
      }
    }
    return true;
  }

  private List<Entry> parts(Equality condition) {
    List<Entry> parts = new ArrayList<>();
    // Only an empty index is ever dropped.
    Long2ObjectOpenHashMap<Object> groups = byProperty.get(condition.property());
    for (long tag : condition.tags()) {
      Object filed = groups == null ? null : groups.get(tag);
      if (filed instanceof Group group && group.places.size() > FEW) {
        parts.add(requireNonNull(tree(group).root()));
      } else if (filed instanceof Group group) {
        parts.addAll(group.places.values());
      } else if (filed != null) {
        parts.add((Place) filed);
      }
    }
    return parts;
  }

  private synchronized Tree tree(Group group) {
    if (group.tree == null) {
      group.tree = Tree.of(kind);
      group.tree.load(group.places.values());
    }
    return group.tree;
  }
}
