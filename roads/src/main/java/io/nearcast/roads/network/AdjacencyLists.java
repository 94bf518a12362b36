package io.nearcast.roads.network;

import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.util.Arrays;

/** Lists of numbers, end to end: that of a key runs from {@code first[key]} to the next key's. */
final class AdjacencyLists {
  final int[] first;
  final int[] members;

  /** Each value joins the list of the key at its index. */
  AdjacencyLists(int keyCount, IntArrayList keys, IntArrayList values) {
    first = new int[keyCount + 1];
    members = new int[values.size()];
    keys.forEach((int key) -> first[key]++);
    Arrays.parallelPrefix(first, Integer::sum);
    for (int i = keys.size() - 1; i >= 0; i--) {
      members[--first[keys.getInt(i)]] = values.getInt(i);
    }
  }
}
