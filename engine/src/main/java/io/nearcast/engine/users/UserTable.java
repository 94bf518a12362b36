package io.nearcast.engine.users;

import it.unimi.dsi.fastutil.Hash;
import it.unimi.dsi.fastutil.objects.Object2ObjectOpenHashMap;
import java.util.Iterator;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** An engine's users, by id for each position and in order of id for lists. */
public final class UserTable {
  private final Map<String, User> byId =
      new Object2ObjectOpenHashMap<>(Hash.DEFAULT_INITIAL_SIZE, Hash.FAST_LOAD_FACTOR);
  private final NavigableMap<String, User> sorted = new TreeMap<>();

  public @Nullable User get(String id) {
    return byId.get(id);
  }

  public void add(User user) {
    byId.put(user.id, user);
    sorted.put(user.id, user);
  }

  public void remove(String id) {
    if (byId.remove(id) != null) {
      sorted.remove(id);
    }
  }

  /**
   * The users whose ids come after the given one. The iterator is valid until the table changes.
   */
  public Iterator<User> after(String id) {
    return sorted.tailMap(id, /* inclusive= */ false).values().iterator();
  }
}
