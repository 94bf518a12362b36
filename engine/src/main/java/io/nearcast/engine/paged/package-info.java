/**
 * Search over sharded places, which lie in pages at other sites: Papadopoulos and Manolopoulos's
 * P-NNF. It knows nothing of how pages travel. Start at {@link PagedSource}.
 */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.engine.paged;

import org.jspecify.annotations.NullMarked;
