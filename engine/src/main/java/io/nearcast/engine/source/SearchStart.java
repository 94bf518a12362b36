package io.nearcast.engine.source;

/** Where in the tree the search for a safe region began. */
public enum SearchStart {
  /** The new disc stayed in the box of the last region's node, so only that subtree was read. */
  NODE,
  /** The disc left that box, and the search climbed through the node's parents. */
  PARENT,
  ROOT
}
