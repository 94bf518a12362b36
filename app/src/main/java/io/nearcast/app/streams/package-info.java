/** Streams users' results from the views topic to HTTP clients, without a thread per client. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.app.streams;

import org.jspecify.annotations.NullMarked;
