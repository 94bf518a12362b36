/** The HTTP routes. The routes are a public API, but these classes are not. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.app.http;

import org.jspecify.annotations.NullMarked;
