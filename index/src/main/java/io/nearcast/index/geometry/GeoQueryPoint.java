package io.nearcast.index.geometry;

import com.google.common.geometry.S2;
import com.google.common.geometry.S2Point;
import io.nearcast.index.Box;
import io.nearcast.index.Place;
import io.nearcast.index.Point;

/**
 * A {@link QueryPoint} for great-circle distances. Within about 600 km, neither a distance nor a
 * box's lower bound needs any trigonometry.
 *
 * <p>Distances are rounded to steps of half a micrometre. Two places that are equally far in exact
 * arithmetic, such as one to the east and one to the west, then nearly always tie and are ordered
 * by id, not by the last bits of their sines. A few pairs in a thousand round to different steps.
 */
final class GeoQueryPoint extends QueryPoint {
  /** Doubles of this size are 2^-21 apart, so adding and subtracting it rounds to that step. */
  private static final double ROUNDER = 0x1p31;

  static final double TOLERANCE_METRES = 4e-6;
  private static final double NEARBY_RADIANS = 0.07;

  private double cosLat = 1;
  double unitX = 1;
  double unitY;
  double unitZ;

  @Override
  public void moveTo(double lon, double lat) {
    super.moveTo(lon, lat);
    cosLat = Sphere.cosLat(lat);
    unitX = cosLat * Sphere.cosLon(lon);
    unitY = cosLat * Sphere.sinLon(lon);
    unitZ = Math.sin(Math.toRadians(lat));
  }

  double metresTo(double otherX, double otherY, double otherZ) {
    return (Sphere.metres(unitX, unitY, unitZ, otherX, otherY, otherZ) + ROUNDER) - ROUNDER;
  }

  @Override
  double pointDistance(Place place) {
    return metresTo(place.unitX(), place.unitY(), place.unitZ());
  }

  @Override
  public double distance(double lon, double lat) {
    double cos = Sphere.cosLat(lat);
    return metresTo(
        cos * Sphere.cosLon(lon), cos * Sphere.sinLon(lon), Math.sin(Math.toRadians(lat)));
  }

  @Override
  public double roundingError(double fromX, double fromY, double distance) {
    return TOLERANCE_METRES;
  }

  @Override
  public void boxAround(double radius, double[] into) {
    double angle = (radius + TOLERANCE_METRES) / Sphere.RADIUS_METRES;
    double height = Math.toDegrees(angle);
    into[1] = Math.max(-90, y - height);
    into[3] = Math.min(90, y + height);
    // The half-width is asin(sin(angle) / cosLat). For small angles, both calls can be skipped.
    double sinWidth = (angle < 0.01 * cosLat ? angle : Math.sin(angle)) / cosLat;
    boolean allLongitudes = into[1] == -90 || into[3] == 90 || !(sinWidth <= 0.999);
    double width =
        Math.toDegrees(sinWidth < 0.01 ? sinWidth * (1 + 2e-5) : Math.asin(sinWidth)) * (1 + 1e-6);
    into[0] = allLongitudes ? -180 : x - width;
    into[2] = allLongitudes ? 180 : x + width;
  }

  @Override
  public double minDistance(double west, double south, double east, double north) {
    double lonGap = Math.toRadians(Sphere.lonGap(x, west, east));
    double latGap = Math.toRadians(gap(y, south, north));
    double toSouth = Math.toRadians(south - y);
    double toNorth = Math.toRadians(north - y);
    double metres;
    if (lonGap == 0) {
      metres = latGap * Sphere.RADIUS_METRES;
    } else if (lonGap < NEARBY_RADIANS && toSouth > -NEARBY_RADIANS && toNorth < NEARBY_RADIANS) {
      // This is the haversine formula, with each factor at its minimum over the box.
      double leastCos = Math.max(0, Math.min(cosAtLeast(toSouth), cosAtLeast(toNorth)));
      double along = Sphere.sinAtLeast(latGap / 2);
      double across = Sphere.sinAtLeast(lonGap / 2);
      metres = Sphere.shortArcMetres(4 * (along * along + cosLat * leastCos * across * across));
    } else {
      metres = toMeridian(unitZ, lonGap, south, north);
    }
    return metres > TOLERANCE_METRES ? metres - TOLERANCE_METRES : 0;
  }

  /** A lower bound on the cosine of this point's latitude plus a small angle. */
  private double cosAtLeast(double offset) {
    double squared = offset * offset;
    return cosLat * (1 - squared / 2) - unitZ * Sphere.sinAtLeast(offset) - squared * squared;
  }

  /** The distance from this latitude (mirrored if sinLat is negated) to a meridian segment. */
  private double toMeridian(double sinLat, double lonGap, double south, double north) {
    double inPlane = cosLat * Math.cos(lonGap);
    double offPlane = cosLat * Math.sin(lonGap);
    double foot = Math.toDegrees(Math.atan2(sinLat, inPlane));
    if (foot >= south && foot <= north) {
      return Sphere.RADIUS_METRES
          * Math.atan2(offPlane, Math.sqrt(inPlane * inPlane + sinLat * sinLat));
    }
    double end =
        Math.abs(Math.IEEEremainder(foot - south, 360))
                < Math.abs(Math.IEEEremainder(foot - north, 360))
            ? south
            : north;
    return Sphere.metres(
        inPlane, offPlane, sinLat, Sphere.cosLat(end), 0, Math.sin(Math.toRadians(end)));
  }

  /** The farthest point of a box is the one nearest to the antipode. */
  @Override
  public double maxDistance(double west, double south, double east, double north) {
    double lonGap = Math.toRadians(Sphere.lonGap(x > 0 ? x - 180 : x + 180, west, east));
    return Sphere.HALF_CIRCUMFERENCE - toMeridian(-unitZ, lonGap, south, north) + TOLERANCE_METRES;
  }

  /** A lower bound on the distance to the box's boundary, or 0 if this point is outside. */
  @Override
  public double edgeDistance(double west, double south, double east, double north) {
    double toParallel = Math.toRadians(Math.min(y - south, north - y));
    double lonGap = Math.toRadians(Math.min(80, Math.min(x - west, east - x)));
    if (toParallel <= 0 || lonGap <= 0) {
      return 0;
    }
    double radians = Math.min(toParallel, cosLat * Sphere.sinAtLeast(lonGap));
    return Math.max(0, radians * Sphere.RADIUS_METRES - TOLERANCE_METRES);
  }

  @Override
  public double bearingTo(Point point) {
    double turn = Math.toRadians(point.x() - x);
    double cosThere = Sphere.cosLat(point.y());
    double halfTurn = Math.sin(turn / 2);
    // The usual formula, rearranged so that it keeps its precision for a near point.
    double north =
        Math.sin(Math.toRadians(point.y() - y)) + 2 * unitZ * cosThere * halfTurn * halfTurn;
    return Math.toDegrees(Math.atan2(cosThere * Math.sin(turn), north));
  }

  /** Half the angle that the circle around the box subtends, or 180 where that is unreliable. */
  @Override
  public double halfAngle(Point centre, Box box) {
    GeoQueryPoint atCentre = new GeoQueryPoint();
    atCentre.moveTo(centre.x(), centre.y());
    double radius = (atCentre.maxDistance(box) + 0.01) / Sphere.RADIUS_METRES;
    double sine =
        Math.sin(radius) / Math.sin(atCentre.metresTo(unitX, unitY, unitZ) / Sphere.RADIUS_METRES);
    return radius < 1 && sine > 0 && sine < 0.99 ? Math.toDegrees(Math.asin(sine)) : 180;
  }

  @Override
  double exactDistance(Box box) {
    double lonGap = Math.toRadians(Sphere.lonGap(x, box.minX(), box.maxX()));
    return toMeridian(unitZ, lonGap, box.minY(), box.maxY());
  }

  @Override
  QueryPoint copyAt(Point point) {
    return new GeoQueryPoint().at(point.x(), point.y());
  }

  @Override
  public Point between(Point from, Point to, double fraction) {
    S2Point start = SphereChain.unit(from.x(), from.y());
    S2Point end = SphereChain.unit(to.x(), to.y());
    if (start.equalsPoint(end)) {
      return from;
    }
    // S2EdgeUtil.interpolate divides by the sine of the arc, which fails near the antipode.
    S2Point ahead = S2.robustCrossProd(start, end).crossProd(start).normalize();
    double angle = fraction * start.angle(end);
    return SphereChain.degrees(start.mul(Math.cos(angle)).add(ahead.mul(Math.sin(angle))));
  }
}
