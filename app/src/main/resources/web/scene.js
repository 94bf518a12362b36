// What is on the map. Everything is held as x and y; under geo, x is longitude.

const GLIDE_MILLIS = 1000;
const calm = matchMedia("(prefers-reduced-motion: reduce)");

export const corners = (low, high) => [low, { x: high.x, y: low.y }, high, { x: low.x, y: high.y }];

// From x and y in turn.
export const lineOf = (flat) => Array.from({ length: flat.length / 2 }, (_, i) => ({ x: flat[2 * i], y: flat[2 * i + 1] }));

export const isArea = (geometry) => /Polygon|Circle/.test(geometry?.type);

export const minutes = (seconds) => `${(seconds / 60).toFixed(1)} min`;

// Something that is reported once in a while, and glides from one report to the next.
export class Mover {
  constructor(at) {
    this.jump(at);
  }

  jump(at) {
    this.from = this.to = at;
    this.since = 0;
  }

  head(to) {
    if (to.x !== this.to.x || to.y !== this.to.y) {
      this.from = this.at(performance.now());
      this.since = performance.now();
    }
    this.to = to;
  }

  at(now) {
    const share = calm.matches ? 1 : Math.min(1, Math.max(0, (now - this.since) / GLIDE_MILLIS));
    if (share === 1) return this.to;
    return { x: this.from.x + share * (this.to.x - this.from.x), y: this.from.y + share * (this.to.y - this.from.y) };
  }
}

export class Scene {
  places = new Map();
  users = new Map();
  cells = [];

  constructor({ metric, roads }) {
    this.metric = metric;
    this.geo = metric === "geo";
    this.roads = roads.map(lineOf);
  }

  update(view) {
    this.places = follow(this.places, view.places);
    this.users = follow(this.users, view.users);
    this.cells = view.cells;
  }

  // From a record's fields, and back.
  point(record) {
    return this.geo ? { x: record.lon, y: record.lat } : { x: record.x, y: record.y };
  }

  fields({ x, y }) {
    return this.geo ? { lat: y, lon: L.Util.wrapNum(x, [-180, 180], true) } : { x, y };
  }

  distance(a, b) {
    if (this.geo) return L.CRS.Earth.distance(L.latLng(a.y, a.x), L.latLng(b.y, b.x));
    const [dx, dy] = [Math.abs(a.x - b.x), Math.abs(a.y - b.y)];
    return { manhattan: dx + dy, chessboard: Math.max(dx, dy) }[this.metric] ?? Math.hypot(dx, dy);
  }

  // The points at one distance from a centre: a circle, a diamond or a square.
  ring(centre, radius) {
    return Array.from({ length: 96 }, (_, i) => {
      const [east, north] = [Math.sin((i * Math.PI) / 48), Math.cos((i * Math.PI) / 48)];
      if (!this.geo) {
        const stretch = radius / this.distance({ x: 0, y: 0 }, { x: east, y: north });
        return { x: centre.x + stretch * east, y: centre.y + stretch * north };
      }
      const [arc, lat] = [radius / 6371008.8, (centre.y * Math.PI) / 180];
      const sinLat = Math.sin(lat) * Math.cos(arc) + Math.cos(lat) * Math.sin(arc) * north;
      const turn = Math.atan2(east * Math.sin(arc) * Math.cos(lat), Math.cos(arc) - Math.sin(lat) * sinLat);
      return { x: centre.x + (turn * 180) / Math.PI, y: (Math.asin(sinLat) * 180) / Math.PI };
    });
  }

  // The rings and lines of a GeoJSON geometry or a circle.
  lines({ type, coordinates, geometries, radius }) {
    if (geometries) return geometries.flatMap((part) => this.lines(part));
    if (radius) return [this.ring({ x: coordinates[0], y: coordinates[1] }, radius)];
    const lines = {
      Point: () => [[coordinates, coordinates]],
      MultiPoint: () => coordinates.map((point) => [point, point]),
      LineString: () => [coordinates],
      MultiPolygon: () => coordinates.flat(),
    }[type]?.() ?? coordinates;
    return lines.map((line) => line.map(([x, y]) => ({ x, y })));
  }

  // A polygon or circle that has the point, by the even-odd rule. Of several, the last is drawn on top.
  zoneAt({ x, y }) {
    const crossings = (ring) => ring.filter((a, i) => {
      const b = ring[(i + 1) % ring.length];
      return a.y > y !== b.y > y && x < a.x + ((y - a.y) * (b.x - a.x)) / (b.y - a.y);
    }).length;
    return [...this.places.values()].map((place) => place.to)
      .findLast(({ geometry }) => isArea(geometry) && this.lines(geometry).reduce((sum, ring) => sum + crossings(ring), 0) % 2);
  }

  // A safe region as rings of points; none if it has no edge.
  outline(region) {
    if (region?.type === "disc") {
      return [region.radius, region.innerRadius].filter(Boolean).map((radius) => this.ring(this.point(region), radius));
    }
    return region?.type === "box" ? this.box(region) : [];
  }

  box(box) {
    return box ? [corners(this.point(box.min), this.point(box.max))] : [];
  }
}

function follow(known, reports) {
  return new Map(reports.map((report) => {
    const mover = known.get(report.id) ?? new Mover(report);
    mover.head(report);
    return [report.id, mover];
  }));
}
