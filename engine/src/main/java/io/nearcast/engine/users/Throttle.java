package io.nearcast.engine.users;

import static java.util.Objects.requireNonNull;

import io.nearcast.engine.quota.Quota;
import io.nearcast.engine.source.TrackedQuery;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;

/**
 * Keeps each user's credit under a {@link Quota}, and gives the throttled users a turn each in
 * every round.
 */
final class Throttle {
  /** So that one step which cannot pause is paid for within some seconds, however long it took. */
  private static final int MOST_ROUNDS_OF_DEBT = 400;

  private final Deque<User> throttled = new ArrayDeque<>();
  private final Quota quota;
  private int round;
  private int turnsLeft;

  Throttle(Quota quota) {
    this.quota = quota;
  }

  void nextRound() {
    round++;
    turnsLeft = throttled.size();
  }

  /** The steps that the user may still spend. It may be negative. */
  int credit(User user) {
    if (user.round != round) {
      long rounds = Integer.toUnsignedLong(round - user.round);
      user.debt = (int) Math.max(0, user.debt - rounds * quota.perRound());
      user.changeSteps = 0;
      user.round = round;
    }
    return quota.burst() - user.debt;
  }

  /** Whether the user's queries may be evaluated out of turn. */
  boolean admits(User user) {
    return user.deferred == null && credit(user) > 0;
  }

  void creditPosition(User user) {
    if (user.deferred == null) {
      user.debt = Math.max(0, user.debt - quota.perPosition());
    }
  }

  /**
   * A view may draw on the next round, or else a throttled user's queries would leave it nothing.
   */
  boolean hasCreditByNextRound(User user) {
    return (long) credit(user) + quota.perRound() > 0;
  }

  void charge(User user, long steps) {
    if (quota.isLimited()) {
      credit(user);
      user.debt =
          (int)
              Math.min(
                  user.debt + steps, quota.burst() + (long) MOST_ROUNDS_OF_DEBT * quota.perRound());
    }
  }

  /** See {@link TrackedQuery#chargeChange}. */
  boolean chargeChange(User user, long steps) {
    if (!quota.isLimited()) {
      return true;
    }
    credit(user);
    user.changeSteps = (int) Math.min(Integer.MAX_VALUE, user.changeSteps + steps);
    return user.changeSteps <= quota.perRound();
  }

  /**
   * Has a dirty query wait for its user's turn. Returns true if that user was not throttled before.
   */
  boolean defer(StandingQuery standing) {
    User user = standing.user();
    boolean isNew = user.deferred == null;
    if (user.deferred == null) {
      user.deferred = new LinkedHashSet<>();
      throttled.add(user);
    }
    user.deferred.add(standing);
    return isNew;
  }

  /**
   * Gives the next throttled user its turn, and returns false if all have had one in this round.
   *
   * @param evaluate returns false if the query has paused. It then goes on first, so that a user
   *     has one paused search at a time
   */
  boolean nextTurn(Predicate<StandingQuery> evaluate, BooleanSupplier pause) {
    if (turnsLeft == 0) {
      return false;
    }
    turnsLeft--;
    User user = throttled.remove();
    Set<StandingQuery> waiting = requireNonNull(user.deferred);
    waiting.removeIf(standing -> !standing.isDirty() || standing.isQuiet());
    for (int left = waiting.size(); left > 0 && credit(user) > 0 && !pause.getAsBoolean(); left--) {
      StandingQuery first = waiting.iterator().next();
      if (!evaluate.test(first)) {
        break;
      }
      waiting.remove(first);
      if (first.isDirty() && !first.isQuiet()) {
        waiting.add(first);
      }
    }
    if (waiting.isEmpty()) {
      user.deferred = null;
    } else {
      throttled.add(user);
    }
    return true;
  }

  int throttledUsers() {
    return throttled.size();
  }
}
