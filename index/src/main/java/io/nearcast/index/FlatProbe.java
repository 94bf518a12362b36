package io.nearcast.index;

/**
 * Distances on a plane. Box bounds take the same rounded steps as distances, each of which is
 * monotone, so they need no allowance.
 */
final class FlatProbe extends Probe {
  private static double length(double dx, double dy) {
    return Math.sqrt(dx * dx + dy * dy);
  }

  @Override
  public double distance(Place place) {
    return length(place.x() - x, place.y() - y);
  }

  @Override
  public double distance(double[] packed, int slot) {
    return length(packed[slot * STRIDE] - x, packed[slot * STRIDE + 1] - y);
  }

  @Override
  public void pack(Place place, double[] packed, int slot) {
    packed[slot * STRIDE] = place.x();
    packed[slot * STRIDE + 1] = place.y();
  }

  @Override
  public void packSelf(double[] packed, int slot) {
    packed[slot * STRIDE] = x;
    packed[slot * STRIDE + 1] = y;
  }

  /** The constant covers differences whose squares underflow. */
  @Override
  public double allowance(double distance) {
    return distance * 1e-12 + 1e-150;
  }

  @Override
  public Box reach(double radius) {
    double r = radius + allowance(radius);
    return new Box(
        Math.nextDown(x - r), Math.nextDown(y - r), Math.nextUp(x + r), Math.nextUp(y + r));
  }

  @Override
  double minDistance(double minX, double minY, double maxX, double maxY) {
    return length(gap(x, minX, maxX), gap(y, minY, maxY));
  }

  @Override
  double maxDistance(double minX, double minY, double maxX, double maxY) {
    return length(Math.max(x - minX, maxX - x), Math.max(y - minY, maxY - y));
  }

  @Override
  double edgeDistance(double minX, double minY, double maxX, double maxY) {
    double edge = Math.min(Math.min(x - minX, maxX - x), Math.min(y - minY, maxY - y));
    return edge > 0 ? length(edge, 0) : 0;
  }
}
