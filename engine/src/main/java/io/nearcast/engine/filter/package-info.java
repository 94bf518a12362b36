/** How places' properties are compared, looked up by name and indexed by value. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.engine.filter;

import org.jspecify.annotations.NullMarked;
