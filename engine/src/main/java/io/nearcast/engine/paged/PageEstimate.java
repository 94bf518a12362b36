package io.nearcast.engine.paged;

/**
 * Estimates F(k) = a k + b, the number of pages no farther away than the k-th place. The line is
 * fitted to recent searches. Papadopoulos and Manolopoulos use the mean, which a search often
 * exceeds. An extra page costs far less than a second round of fetches, so this adds a margin for
 * the variance.
 */
final class PageEstimate {
  private static final double DEVIATIONS = 2.5;
  private static final double DECAY = 0.999;
  private static final int MIN_SAMPLES = 20;
  private static final double FIRST_SLOPE = 1.0 / 16;

  private final int sites;

  /** The weighted count and sums of the least-squares fit, in which old searches decay. */
  private double n;

  private double sumK;
  private double sumPages;
  private double sumKK;
  private double sumKPages;
  private double sumPagesPages;

  PageEstimate(int sites) {
    this.sites = sites;
  }

  synchronized void observe(int k, int pages) {
    n = DECAY * n + 1;
    sumK = DECAY * sumK + k;
    sumPages = DECAY * sumPages + pages;
    sumKK = DECAY * sumKK + (double) k * k;
    sumKPages = DECAY * sumKPages + (double) k * pages;
    sumPagesPages = DECAY * sumPagesPages + (double) pages * pages;
  }

  synchronized int pagesFor(int k) {
    if (n < MIN_SAMPLES) {
      return (int) Math.ceil(FIRST_SLOPE * k + 2 * sites + 2);
    }
    double meanK = sumK / n;
    double meanPages = sumPages / n;
    double varianceK = sumKK / n - meanK * meanK;
    double covariance = sumKPages / n - meanK * meanPages;
    // Searches that all had one k show no slope.
    double slope = varianceK < 1 ? FIRST_SLOPE : Math.max(0, covariance / varianceK);
    double scatter =
        sumPagesPages / n - meanPages * meanPages - (varianceK < 1 ? 0 : slope * covariance);
    return (int)
        Math.max(
            1,
            Math.ceil(
                meanPages + slope * (k - meanK) + DEVIATIONS * Math.sqrt(Math.max(0, scatter))));
  }
}
