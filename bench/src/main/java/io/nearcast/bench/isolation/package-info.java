/** What one ill-behaved party costs all the others. */
@NullMarked
package io.nearcast.bench.isolation;

import org.jspecify.annotations.NullMarked;
