/** Other producers' records, as they arrive on the topics. Start at {@link FeedFormat}. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.formats.feeds;

import org.jspecify.annotations.NullMarked;
