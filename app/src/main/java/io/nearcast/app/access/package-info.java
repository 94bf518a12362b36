/** Access control for the HTTP API: tokens, origins, rate limits and the error for a refusal. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.app.access;

import org.jspecify.annotations.NullMarked;
