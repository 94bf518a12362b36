package io.nearcast.engine.filter;

import io.nearcast.index.Place;
import it.unimi.dsi.fastutil.HashCommon;
import it.unimi.dsi.fastutil.longs.LongCollection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A filter condition that a property equals one of some values, in a form that can be indexed.
 *
 * @param tags the distinct {@linkplain #tag tags} of the values
 * @param ids the values, if the condition is on the place's id and not on a property
 */
@SuppressWarnings("ArrayRecordComponent") // It is passed on, never compared.
public record Equality(String property, long[] tags, @Nullable Set<String> ids) {
  /** The tag that every place has, which is used for queries without an indexed condition. */
  public static final long ANY = 0;

  /**
   * Stands for the id. No record can name such a property, since it is half of a surrogate pair.
   */
  private static final String ID = "\uD800";

  public Equality(String property, long[] tags) {
    this(property, tags, null);
  }

  public static Equality ofIds(Set<String> ids) {
    return new Equality(ID, ids.stream().mapToLong(id -> tag(ID, id)).distinct().toArray(), ids);
  }

  /** Hashes one value of one property into a tag, which is never {@link #ANY}. Tags may collide. */
  public static long tag(String property, Object value) {
    return HashCommon.murmurHash3(
            Values.key(value) + HashCommon.murmurHash3((long) property.hashCode()))
        | 1;
  }

  /** Adds the tags of a place's value, or of each element if that is a list. Some may repeat. */
  public static void addTags(@Nullable Place place, String property, LongCollection into) {
    Object value =
        place == null
            ? null
            : property.equals(ID) ? place.id() : PropertyNames.get(place.properties(), property);
    if (value instanceof List<?> list) {
      for (Object element : list) {
        if (isPlain(element)) {
          into.add(tag(property, element));
        }
      }
    } else if (value != null && isPlain(value)) {
      into.add(tag(property, value));
    }
  }

  private static boolean isPlain(@Nullable Object value) {
    return value != null && !(value instanceof Map) && !(value instanceof List);
  }
}
