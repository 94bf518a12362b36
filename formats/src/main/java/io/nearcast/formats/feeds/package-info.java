/** Decodes third-party record formats on the input topics. Start at {@link FeedFormat}. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.formats.feeds;

import org.jspecify.annotations.NullMarked;
