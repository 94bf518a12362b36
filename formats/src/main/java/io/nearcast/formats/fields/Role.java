package io.nearcast.formats.fields;

import io.nearcast.formats.ValidationRules;
import io.nearcast.index.Internal;
import io.nearcast.index.Metric;
import java.util.Locale;

/** What a field of a record can mean. With the geo metric, X is longitude and Y is latitude. */
@Internal
public enum Role {
  ID,
  X,
  Y,
  TIME,
  /** The day, where the time field holds only the time of day. */
  DATE,
  GEOMETRY;

  /** The role's name in Nearcast's own records and in {@code --field}. */
  public String fieldName(Metric metric) {
    return this == X
        ? ValidationRules.xName(metric)
        : this == Y ? ValidationRules.yName(metric) : name().toLowerCase(Locale.ROOT);
  }
}
