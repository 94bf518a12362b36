/** Users and their standing queries: when each is evaluated, and how its results are built. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.engine.users;

import org.jspecify.annotations.NullMarked;
