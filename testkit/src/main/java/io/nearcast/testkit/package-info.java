/** Test support. It depends on no other module, so it cannot share their faults. */
@NullMarked
package io.nearcast.testkit;

import org.jspecify.annotations.NullMarked;
