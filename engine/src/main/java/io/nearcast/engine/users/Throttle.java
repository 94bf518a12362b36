package io.nearcast.engine.users;

import static java.util.Objects.requireNonNull;

import io.nearcast.engine.quota.Quota;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;

/**
 * Keeps each user's credit of steps under a {@link Quota}, and serves throttled users in turn.
 * Credit grows with each position and each round, which is one call of {@code Engine.advance}.
 */
final class Throttle {
  /** Caps the debt, so that even very long work that cannot pause is paid off within seconds. */
  private static final int MAX_DEBT_ROUNDS = 400;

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

  /** The steps that the user may still spend, which may be negative. */
  int credit(User user) {
    if (user.round != round) {
      long rounds = Integer.toUnsignedLong(round - user.round);
      user.debt = (int) Math.max(0, user.debt - rounds * quota.perRound());
      user.changeSteps = 0;
      user.round = round;
    }
    return quota.burst() - user.debt;
  }

  /** Whether the user's queries may be evaluated now, without waiting for a turn. */
  boolean mayRunNow(User user) {
    return user.deferred == null && credit(user) > 0;
  }

  void creditPosition(User user) {
    if (user.deferred == null) {
      user.debt = Math.max(0, user.debt - quota.perPosition());
    }
  }

  /** A view may borrow from the next round, as a throttled user's queries use up all credit. */
  boolean hasCreditByNextRound(User user) {
    return (long) credit(user) + quota.perRound() > 0;
  }

  void charge(User user, long steps) {
    if (quota.isLimited()) {
      credit(user); // Brings the debt up to date.
      user.debt =
          (int)
              Math.min(
                  user.debt + steps, quota.burst() + (long) MAX_DEBT_ROUNDS * quota.perRound());
    }
  }

  /** Counts steps spent on a place change. Returns false once they exceed one round's credit. */
  boolean chargeChange(User user, long steps) {
    if (!quota.isLimited()) {
      return true;
    }
    credit(user);
    user.changeSteps = (int) Math.min(Integer.MAX_VALUE, user.changeSteps + steps);
    return user.changeSteps <= quota.perRound();
  }

  /** Makes a dirty query wait for its user's turn. Returns true if the user is newly throttled. */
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
   * @param evaluate returns false if the query has paused. That query stays first in line, so that
   *     a user has one paused search at a time
   */
  boolean nextTurn(Predicate<StandingQuery> evaluate, BooleanSupplier pause) {
    if (turnsLeft == 0) {
      return false;
    }
    turnsLeft--;
    User user = throttled.remove();
    Set<StandingQuery> waiting = requireNonNull(user.deferred);
    // A quiet query is waiting out its minimum interval between results (Query.every).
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

  List<StandingQuery> waitingQueries() {
    return throttled.stream().flatMap(user -> requireNonNull(user.deferred).stream()).toList();
  }

  int throttledUsers() {
    return throttled.size();
  }
}
