// Draws the scene on two canvases: what stands still when the view changes, and the rest each frame.

import { corners, isArea, minutes } from "./scene.js";

const FLASH_MILLIS = 900;
const FADE_MILLIS = 3500;
const INSET_PIXELS = 170;
const style = getComputedStyle(document.documentElement);
const colour = Object.fromEntries(
  ["road", "user", "place", "unwanted", "member", "region", "cell", "text", "ground", "added", "removed"]
    .map((name) => [name, style.getPropertyValue(`--${name}`)]));

export const nameOf = (place) => {
  const properties = place.properties ?? place;
  const key = Object.keys(properties).find((name) => /^(\w+_)?name$/i.test(name));
  return String((key && properties[key]) ?? place.id);
};

export class Painter {
  #stale = true;

  constructor(map, scene) {
    this.map = map;
    this.scene = scene;
    const pane = map.getPane("overlayPane");
    [this.ground, this.live] = [0, 1].map(() => L.DomUtil.create("canvas", "scene", pane).getContext("2d"));
    map.on("move zoom resize", () => this.invalidate());
  }

  invalidate() {
    this.#stale = true;
  }

  // Unlike Leaflet's own conversion, this keeps fractions of a pixel, so movement is smooth.
  pixel({ x, y }) {
    return this.map.project([y, x]).subtract(this.origin);
  }

  // The id of the mover nearest to a pixel, if one is within reach.
  hit(movers, pixel, reach) {
    let found;
    for (const [id, mover] of movers) {
      const distance = this.pixel(mover.at(performance.now())).distanceTo(pixel);
      if (distance < reach) [found, reach] = [id, distance];
    }
    return found;
  }

  paint(now, selection, zones) {
    const corner = this.map.containerPointToLayerPoint([0, 0]);
    this.origin = this.map.getPixelOrigin().add(corner);
    if (this.#stale) this.#paintGround(this.#clear(this.ground, corner));
    this.#stale = false;
    const pen = this.#clear(this.live, corner);
    this.#paintZones(pen, zones);
    if (selection?.mover) this.#paintRegion(pen, selection, now);
    const points = [...this.scene.places.values()].filter((place) => !place.to.geometry);
    const radius = points.length > 1500 ? 1.6 : points.length > 600 ? 2.2 : 3;
    this.#dots(pen, points.filter((place) => place.to.unwanted), now, radius - 0.4, colour.unwanted);
    this.#dots(pen, points.filter((place) => !place.to.unwanted), now, radius, colour.place);
    const others = [...this.scene.users].filter(([id]) => id !== selection?.id).map(([, user]) => user);
    this.#dots(pen, others, now, others.length > 400 ? 3 : 5, colour.user, colour.ground);
    this.#dots(pen, [...zones.inside.keys()].flatMap((id) => this.scene.users.get(id) ?? []), now, 6, colour.added, colour.ground);
    if (selection?.mover) this.#paintMembers(pen, selection, now);
    if (selection?.query?.region?.box) this.#paintInset(pen, selection, now);
  }

  // A tree node is mostly larger than the view, so a corner shows it whole, and after a failure the one before it.
  #paintInset(pen, { query: { region }, history: { failed, failedAt } }, now) {
    const size = this.map.getSize();
    const side = Math.min(INSET_PIXELS, size.x / 4);
    const [left, top] = [size.x - side - 12, size.y - side - 64];
    const shown = [[region, colour.region], ...(now - failedAt < FADE_MILLIS && failed.box ? [[failed, colour.removed]] : [])].reverse();
    const extent = L.bounds(shown.flatMap(([one]) => [...this.scene.box(one.box), ...this.scene.outline(one)].flat()).map((point) => this.pixel(point)));
    const scale = (side - 24) / Math.max(extent.getSize().x, extent.getSize().y);
    const place = (point) => this.pixel(point).subtract(extent.getCenter()).multiplyBy(scale).add([left + side / 2, top + side / 2]);
    pen.beginPath();
    pen.roundRect(left, top, side, side, 12);
    this.#ink(pen, colour.ground, 1, 1, 0.92);
    this.#ink(pen, colour.unwanted, 1, 0.6);
    for (const [one, ink] of shown) {
      pen.setLineDash([4, 4]);
      this.#trace(pen, this.scene.box(one.box), true, place);
      this.#ink(pen, ink, 1.2, 0.9);
      pen.setLineDash([]);
      this.#trace(pen, this.scene.outline(one), true, place);
      this.#ink(pen, ink, 1.2, 0.9, 0.2);
    }
  }

  #clear(pen, corner) {
    const size = this.map.getSize();
    const [width, height] = [Math.round(size.x * devicePixelRatio), Math.round(size.y * devicePixelRatio)];
    if (pen.canvas.width !== width || pen.canvas.height !== height) {
      Object.assign(pen.canvas, { width, height });
      Object.assign(pen.canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
    }
    L.DomUtil.setPosition(pen.canvas, corner);
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, size.x, size.y);
    return pen;
  }

  #trace(pen, lines, closed, place = (point) => this.pixel(point)) {
    pen.beginPath();
    for (const line of lines) {
      line.map(place).forEach(({ x, y }, i) => (i ? pen.lineTo(x, y) : pen.moveTo(x, y)));
      if (closed) pen.closePath();
    }
  }

  #ink(pen, ink, width, strokeAlpha, fillAlpha = 0) {
    Object.assign(pen, { strokeStyle: ink, fillStyle: ink, lineWidth: width, lineCap: "round", lineJoin: "round" });
    pen.globalAlpha = fillAlpha;
    if (fillAlpha) pen.fill("evenodd");
    pen.globalAlpha = strokeAlpha;
    pen.stroke();
    pen.globalAlpha = 1;
  }

  #roadWidth() {
    return this.scene.geo ? Math.min(7, Math.max(1, 2 ** (this.map.getZoom() - 14))) : 2;
  }

  #paintGround(pen) {
    this.#trace(pen, this.scene.roads);
    this.#ink(pen, colour.road, this.#roadWidth(), 1);
    for (const place of this.scene.places.values()) {
      if (place.to.geometry) this.#paintShape(pen, place.to.geometry, place.to.unwanted ? colour.unwanted : colour.place, 0.55);
    }
    for (const { box: [west, south, east, north], depth } of this.scene.cells) {
      this.#trace(pen, [corners({ x: west, y: south }, { x: east, y: north })], true);
      this.#ink(pen, colour.cell, Math.max(0.7, 2.4 - depth / 3), 0.45);
    }
  }

  #paintShape(pen, geometry, ink, alpha) {
    if (geometry.geometries) return geometry.geometries.forEach((part) => this.#paintShape(pen, part, ink, alpha));
    this.#trace(pen, this.scene.lines(geometry), isArea(geometry));
    this.#ink(pen, ink, geometry.type.endsWith("Point") ? 5 : 1.5, alpha, isArea(geometry) ? alpha / 4 : 0);
  }

  #paintZones(pen, zones) {
    const chosen = this.scene.places.get(zones.chosen)?.to.geometry;
    if (chosen) this.#paintShape(pen, chosen, colour.added, 0.7);
    this.#trace(pen, [zones.draft], true);
    this.#ink(pen, colour.added, 2, 1, 0.15);
  }

  #dots(pen, movers, now, radius, fill, rim) {
    pen.beginPath();
    for (const mover of movers) {
      const { x, y } = this.pixel(mover.at(now));
      pen.moveTo(x + radius, y);
      pen.arc(x, y, radius, 0, 2 * Math.PI);
    }
    pen.fillStyle = fill;
    pen.fill();
    if (rim) this.#ink(pen, rim, 1.5, 1);
  }

  #paintRegion(pen, selection, now) {
    const { failed, failedAt } = selection.history;
    const [flash, fade] = [FLASH_MILLIS, FADE_MILLIS].map((millis) => Math.max(0, 1 - (now - failedAt) / millis));
    this.#trace(pen, fade ? this.scene.outline(failed) : [], true);
    this.#ink(pen, colour.removed, 1.5, Math.sqrt(fade));
    this.#trace(pen, selection.trips?.lit ?? []);
    this.#ink(pen, colour.region, this.#roadWidth(), 0.3 + 0.3 * flash);
    pen.setLineDash([6, 5]);
    this.#trace(pen, this.scene.box(selection.query?.region?.box), true);
    this.#ink(pen, colour.region, 1.5, 0.7);
    pen.setLineDash([]);
    this.#trace(pen, this.scene.outline(selection.query?.region), true);
    this.#ink(pen, colour.region, 1.5 + 3 * flash, 0.85, 0.07 + 0.3 * flash);
  }

  #paintMembers(pen, selection, now) {
    const user = selection.mover.at(now);
    const members = selection.members.map((member) => {
      const drawn = this.scene.places.get(member.id);
      if (drawn?.to.geometry) this.#paintShape(pen, drawn.to.geometry, colour.member, 1);
      const at = drawn && !drawn.to.geometry ? drawn.at(now) : this.scene.point(member);
      if (member.seconds === undefined) return { name: nameOf(member), at: () => at, line: [user, at] };
      const line = selection.trips?.routes.get(member.id)?.line ?? [];
      return { name: `${minutes(selection.secondsOf(member))} ${nameOf(member)}`, at: () => at, line };
    });
    if (members.length && !selection.query.travel && selection.query.within === undefined) {
      const reach = Math.max(...members.map((member) => this.scene.distance(user, member.at())));
      this.#trace(pen, [this.scene.ring(user, reach)], true);
      this.#ink(pen, colour.member, 1, 0.6, 0.04);
    }
    this.#trace(pen, members.map((member) => member.line));
    this.#ink(pen, colour.member, selection.query?.travel ? 2.5 : 1.5, 0.8);
    this.#dots(pen, members, now, 10, `${colour.member}30`);
    this.#dots(pen, members, now, 5, colour.member, colour.ground);
    this.#label(pen, members.slice(0, 12), this.pixel(user));
  }

  // Each label goes on the side away from the user if there is room, and is left out if neither has.
  #label(pen, members, user) {
    Object.assign(pen, { font: "12px Inter, system-ui, sans-serif", textBaseline: "middle", lineWidth: 4, strokeStyle: colour.ground, fillStyle: colour.text });
    const taken = [user, ...members.map((member) => this.pixel(member.at()))].map((dot) => L.bounds(dot.subtract([7, 5]), dot.add([7, 5])));
    const screen = L.bounds([0, 0], this.map.getSize());
    for (const member of members) {
      const text = member.name.length > 24 ? `${member.name.slice(0, 23)}…` : member.name;
      const { x, y } = this.pixel(member.at());
      const width = pen.measureText(text).width;
      const box = (x < user.x ? [x - 12 - width, x + 12] : [x + 12, x - 12 - width])
        .map((left) => L.bounds([left, y - 7], [left + width, y + 7]))
        .find((side) => screen.contains(side) && !taken.some((other) => other.overlaps(side)));
      if (box) {
        taken.push(box);
        pen.strokeText(text, box.min.x, y);
        pen.fillText(text, box.min.x, y);
      }
    }
  }
}
