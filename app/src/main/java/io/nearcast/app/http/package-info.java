/** The HTTP routes. They are the public surface; these classes are not. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.app.http;

import org.jspecify.annotations.NullMarked;
