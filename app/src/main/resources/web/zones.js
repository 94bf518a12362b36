// Drawing zones on the map, and showing who is inside the chosen one.

import { call, placePath } from "./api.js";
import { nameOf } from "./painter.js";
import { $, element, notify } from "./panel.js";

const MOST_LOG_LINES = 6;
const MOST_LISTED = 100;
const HINTS = {
  circle: "Click the centre, and then a point on the rim.",
  polygon: "Click each corner, and then Polygon again or press Enter.",
};

export class Zones {
  // The id of the chosen zone, and the users whose answers hold it, by id.
  chosen = null;
  inside = new Map();
  #kind = null;
  #points = [];
  #pointer = null;
  #known = false;

  // write(method, path, body) reports its own failures.
  constructor(scene, write, chooseUser) {
    Object.assign(this, { scene, write, chooseUser });
    for (const kind of Object.keys(HINTS)) {
      $(kind).onclick = () => (this.#kind === kind ? this.finish() : this.#start(kind));
    }
  }

  get isDrawing() {
    return this.#kind !== null;
  }

  // The outline of what is being drawn, up to the pointer.
  get draft() {
    const points = [...this.#points, this.#pointer].filter(Boolean);
    if (this.#kind === "circle") return points.length > 1 ? this.scene.ring(points[0], this.scene.distance(points[0], points[1])) : [];
    return this.#kind ? points : [];
  }

  #start(kind) {
    [this.#kind, this.#points, this.#pointer] = [kind, [], null];
    Object.keys(HINTS).forEach((one) => ($(one).ariaPressed = one === kind));
    $("map").classList.toggle("drawing", this.isDrawing);
    notify(HINTS[kind] ?? "", { millis: 0 });
    if (kind) $("map").focus();
  }

  cancel() {
    if (this.isDrawing) this.#start(null);
  }

  point(at) {
    this.#pointer = at;
  }

  click(at) {
    this.#points.push(at);
    if (this.#kind === "circle" && this.#points.length === 2) this.finish();
  }

  async finish() {
    const [kind, points] = [this.#kind, this.#points];
    this.cancel();
    const pair = (at) => Object.values(this.scene.point(this.scene.fields(at)));
    if (points.length < (kind === "circle" ? 2 : 3)) return;
    const geometry = kind === "circle"
      ? { type: "Circle", coordinates: pair(points[0]), radius: this.scene.distance(points[0], points[1]) }
      : { type: "Polygon", coordinates: [[...points, points[0]].map(pair)] };
    const zone = { id: `zone-${Date.now().toString(36)}`, geometry, properties: { kind: "zone", name: $("zone-name").value || "New zone" } };
    if (await this.write("PUT", placePath(zone.id), zone)) this.choose(zone);
  }

  choose(zone) {
    [this.chosen, this.inside, this.#known] = [zone?.id ?? null, new Map(), false];
    $("zone").hidden = !zone;
    $("zone-title").textContent = zone ? nameOf(zone) : "";
    ["zone-count", "inside", "zone-log"].forEach((id) => $(id).replaceChildren());
  }

  // Only a zone query's entry has a since.
  async refresh() {
    const chosen = this.chosen;
    const page = chosen && (await call("GET", `${placePath(chosen)}/users?limit=${MOST_LISTED}`));
    if (!page || chosen !== this.chosen) return;
    const inside = new Map(page.users.filter((user) => user.since !== undefined).map((user) => [user.id, user]));
    if (this.#known && !page.next) {
      [...this.inside.keys()].filter((id) => !inside.has(id)).forEach((id) => this.#log(`−${id} left`, "removed"));
      [...inside.keys()].filter((id) => !this.inside.has(id)).forEach((id) => this.#log(`+${id} entered`, "added"));
    }
    const same = this.#known && [...inside.keys()].join() === [...this.inside.keys()].join();
    [this.inside, this.#known] = [inside, true];
    $("zone-count").textContent = inside.size ? `${inside.size}${page.next ? " or more" : ""} inside` : "no zone query holds it";
    if (!same) $("inside").replaceChildren(...[...inside.values()].map((user) => this.#button(user)));
  }

  #button({ id, since }) {
    return Object.assign(element("button", id), { title: `Inside since ${new Date(since).toLocaleTimeString()}`, onclick: () => this.chooseUser(id) });
  }

  #log(text, className) {
    $("zone-log").prepend(element("li", `${new Date().toLocaleTimeString()} ${text}`, className));
    $("zone-log").children[MOST_LOG_LINES]?.remove();
  }
}
