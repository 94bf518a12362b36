/** The subcommands of {@code nearcast}, one class for each. */
@io.nearcast.index.Internal
@NullMarked
package io.nearcast.app.commands;

import org.jspecify.annotations.NullMarked;
