/** Tree searches: best-first, branch and bound, by radius, by box, and sampling for a map. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.index.search;

import org.jspecify.annotations.NullMarked;
