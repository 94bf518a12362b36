/** Parses and checks a one-off search, given on the command line or in a URL. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.app.search;

import org.jspecify.annotations.NullMarked;
