// Joins the map, the panel and the routes.

import { call, pause, placePath, setToken, userPath } from "./api.js";
import { Painter, nameOf } from "./painter.js";
import { $, element, fitFilter, log, logResult, notify, showFigures, showNeighbours, showQuery, showRegion, showStaleness, showView } from "./panel.js";
import { Scene } from "./scene.js";
import { Selection } from "./selection.js";
import { Streets, fetchTrips } from "./trips.js";
import { Zones } from "./zones.js";

const POLL_MILLIS = 400;
const DRAG_POST_MILLIS = 120;
const MOST_REGION_TO_NEIGHBOURS = 3;
const MOST_FILTER_CHARS = 2000;
const UNDO_MILLIS = 15000;
const FIRST_USER_CANDIDATES = 30;
const KEY_STEP_PIXELS = 18;
const QUERY_FIELDS = ["name", "k", "where", "any", "ids", "within", "dwell", "crossings", "minDistance", "maxDistance", "ordered", "tolerance", "excludeSelf", "every", "updates", "fields", "travel", "towards", "maxSeconds", "toleranceSeconds"];

function report(error) {
  $("token-form").hidden = error.status !== 401;
  const text = error.status === 401 ? "This server needs its token." : error.status ? error.message : "The server does not answer.";
  notify(text, { fault: true, millis: 4000 });
}

const write = (method, path, body) => call(method, path, body).catch(report);

function onSubmit(id, action) {
  $(id).addEventListener("submit", (event) => {
    event.preventDefault();
    action();
  });
}

onSubmit("token-form", () => setToken($("token").value));

let start;
while (!(start = await call("GET", "map/start").catch(report))) await pause(1000);
$("token-form").hidden = true;

const scene = new Scene(start);
const map = L.map("map", {
  crs: scene.geo ? L.CRS.EPSG3857 : L.CRS.Simple,
  minZoom: scene.geo ? 1 : -50,
  maxZoom: scene.geo ? 21 : 50,
  zoomSnap: 0.25,
  zoomAnimation: false,
  attributionControl: Boolean(start.tiles),
});
const painter = new Painter(map, scene);
const latLng = ({ x, y }) => L.latLng(y, x);
const point = ({ lat, lng }) => ({ x: lng, y: lat });
const [west, south, east, north] = start.focus ?? [-170, -60, 170, 75];
map.fitBounds([[south, west], [north, east]], { maxZoom: scene.geo ? 17 : 10 });
if (start.tiles && scene.geo) {
  L.tileLayer(start.tiles.url, { maxNativeZoom: 19, maxZoom: 21, attribution: element("span", start.tiles.credit).innerHTML }).addTo(map);
}

// The chosen user

const marker = L.marker([0, 0], {
  icon: L.divIcon({ className: "chosen", iconSize: [22, 22] }),
  draggable: true,
  title: "The chosen user. Drag it, or move it with the arrow keys.",
});
let selection = null;
let dragging = false;
let postedAt = 0;

function choose(id, frame) {
  selection?.close();
  $("user").value = id;
  $("deltas").replaceChildren();
  selection = new Selection(id, scene, {
    result: logResult,
    searched: ({ from }) => log(element("span", `new safe region${from ? `, from the ${from}` : ""}`, "search")),
    failed: report,
    viewed() {
      showSelection();
      if (!selection.mover) return notify(`${id} has no position yet.`);
      if (frame) frameSelection();
      else keepInSight();
      frame = false;
    },
  });
}

function showSelection() {
  $("selected").hidden = !selection.mover;
  $("legend").classList.toggle("travel", Boolean(selection.query?.travel));
  showRegion(selection);
  if (selection.mover) {
    showNeighbours(selection, scene, deletePlace);
    showQuery(selection);
  }
}

// The region may be as large as the world, so it is fitted only if it is about the neighbours' size.
// Routes and lit streets wind beyond the neighbours, and get more room.
function frameSelection() {
  const near = [selection.mover.to, ...selection.members.map((one) => scene.point(one))];
  const reach = (points) => Math.max(...points.map((one) => scene.distance(selection.mover.to, one)));
  const region = scene.outline(selection.query?.region).flat();
  const points = reach(region) <= MOST_REGION_TO_NEIGHBOURS * reach(near) ? [...near, ...region] : near;
  map.fitBounds(L.latLngBounds(points.map(latLng)).pad(selection.query?.travel ? 0.9 : 0.45), { animate: false, maxZoom: scene.geo ? 18 : 20 });
}

// Only near the edge: a user that is well outside the view was panned away from on purpose.
function keepInSight() {
  const at = latLng(selection.mover.to);
  if (!dragging && map.getBounds().contains(at) && !map.getBounds().pad(-0.12).contains(at)) map.panTo(at);
}

function moveChosen(to) {
  selection.mover.jump(to);
  postedAt = performance.now();
  write("POST", "positions", { id: selection.id, ...scene.fields(to) });
}

marker.on("dragstart", () => (dragging = true));
marker.on("drag", () => {
  selection.mover.jump(point(marker.getLatLng()));
  if (performance.now() - postedAt > DRAG_POST_MILLIS) moveChosen(selection.mover.to);
});
marker.on("dragend", () => {
  dragging = false;
  moveChosen(point(marker.getLatLng()));
});
marker.on("keydown", ({ originalEvent: event }) => {
  const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
  if (step) {
    L.DomEvent.stop(event);
    moveChosen(point(map.unproject(map.project(latLng(selection.mover.to)).add(L.point(step).multiplyBy(KEY_STEP_PIXELS)))));
  }
});

onSubmit("user-form", () => $("user").value && choose($("user").value, true));
$("next").onclick = () => {
  const ids = [...scene.users.keys()].sort();
  if (ids.length) choose(ids.find((id) => id > (selection?.id ?? "")) ?? ids[0], true);
};
$("query").onclick = ({ target }) => {
  if (target === $("query")) return;
  selection.choose(target.value);
  $("deltas").replaceChildren();
  showSelection();
  if (selection.query.within === undefined) frameSelection();
};
$("where").oninput = fitFilter;
$("where").onkeydown = (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  $("query-form").requestSubmit();
};
onSubmit("query-form", async () => {
  let where;
  try {
    where = JSON.parse($("where").value || "{}");
  } catch {
    return notify('The filter must be JSON, such as {"state":"free"}.', { fault: true });
  }
  const [chosen, k] = [selection, $("k").valueAsNumber];
  // Until a newly chosen user's queries are here, an edit would replace them all.
  await chosen.known;
  const edited = { ...chosen.query, k, where };
  const all = chosen.query ? chosen.queries.map((query) => (query === chosen.query ? edited : query)) : [edited];
  const queries = all.map((query) => Object.fromEntries(QUERY_FIELDS.map((field) => [field, query[field]])));
  write("PUT", `${userPath(chosen.id)}/queries`, { queries });
});

// Places

const zones = new Zones(scene, write, (id) => choose(id, false));
const isAdding = () => $("add").ariaPressed === "true";

function setAdding(on) {
  if (on) zones.cancel();
  $("add").ariaPressed = on;
  $("map").classList.toggle("adding", on);
  notify(on ? "Click where it goes, or press Enter for the middle of the map." : "", { millis: 0 });
  if (on) $("map").focus();
}

// It gets the values that the chosen query asks for, so that it can enter the answer.
function addPlace(at) {
  const wanted = Object.entries(selection?.query?.where ?? {}).map(([name, value]) => [name, [value].flat()[0]]);
  const properties = { ...Object.fromEntries(wanted.filter(([, value]) => typeof value !== "object")), name: $("place-name").value || "New place" };
  setAdding(false);
  write("PUT", placePath(`map-${Date.now().toString(36)}`), { ...scene.fields(at), properties });
}

async function deletePlace(id) {
  const place = await write("GET", placePath(id));
  if (place && (await write("DELETE", placePath(id)))) {
    notify(`Deleted ${nameOf(place)}.`, { millis: UNDO_MILLIS, undo: () => write("PUT", placePath(id), place) });
  }
}

function offerDeletion(place, at = place) {
  const remove = Object.assign(element("button", "Delete"), {
    onclick() {
      map.closePopup();
      deletePlace(place.id);
      if (zones.chosen === place.id) zones.choose(null);
    },
  });
  const content = element("div", "", "row");
  content.append(element("span", nameOf(place)), remove);
  map.openPopup(content, latLng(at));
}

onSubmit("place-form", () => setAdding(!isAdding()));
$("map").addEventListener("keydown", ({ key }) => {
  if (isAdding() && key === "Enter") addPlace(point(map.getCenter()));
  if (zones.isDrawing && key === "Enter") zones.finish();
  if (zones.isDrawing && key === " ") zones.click(point(map.getCenter()));
  if (key === "Escape") zones.cancel();
  if (key === "Escape") setAdding(false);
});
map.on("click", ({ latlng, containerPoint }) => {
  if (zones.isDrawing) return zones.click(point(latlng));
  if (isAdding()) return addPlace(point(latlng));
  const user = painter.hit(scene.users, containerPoint, 16);
  const place = painter.hit(scene.places, containerPoint, 10);
  const zone = scene.zoneAt(point(latlng));
  if (user !== undefined) choose(user, false);
  else if (place !== undefined && place !== zone?.id) offerDeletion(scene.places.get(place).to);
  else if (zone && zone.id === zones.chosen) offerDeletion(zone, point(latlng));
  else zones.choose(zone);
});
map.on("mousemove", ({ latlng, containerPoint }) => {
  zones.point(point(latlng));
  if (zones.isDrawing) map.doubleClickZoom.disable();
  else map.doubleClickZoom.enable();
  $("map").classList.toggle("pointing", !isAdding() && !zones.isDrawing && painter.hit(scene.users, containerPoint, 16) !== undefined);
});

// The two loops

function frame(now) {
  if (!selection?.mover) marker.remove();
  else if (dragging) selection.mover.jump(point(marker.getLatLng()));
  else marker.setLatLng(latLng(selection.mover.at(now))).addTo(map);
  painter.paint(now, selection, zones);
  requestAnimationFrame(frame);
}

const sides = (bounds) => ({ west: bounds.getWest(), south: bounds.getSouth(), east: bounds.getEast(), north: bounds.getNorth() });
const streets = new Streets();

async function refreshRoads(bounds) {
  if (!start.network) return;
  const lines = await streets.around(bounds, sides);
  if (lines) {
    scene.roads = lines;
    painter.invalidate();
  }
  const chosen = selection;
  if (chosen?.mover) chosen.trips = await fetchTrips(chosen);
}

// The user in the smallest tree node is the likeliest to leave it soon, and so to show a search from a parent.
async function firstUser(users) {
  const centre = point(map.getCenter());
  const fromCentre = (user) => scene.distance(centre, scene.users.get(user.id).to);
  const central = [...users].sort((a, b) => fromCentre(a) - fromCentre(b)).slice(0, FIRST_USER_CANDIDATES);
  const sizes = await Promise.all(
    central.map(async ({ id }) => {
      const box = (await call("GET", userPath(id)).catch(() => null))?.queries[0]?.region?.box;
      return box ? scene.distance(scene.point(box.min), scene.point(box.max)) : Infinity;
    }),
  );
  return central[sizes.indexOf(Math.min(...sizes))].id;
}

async function refresh() {
  const bounds = map.getBounds().pad(0.1);
  const query = new URLSearchParams({ ...sides(bounds), tree: $("tree").checked });
  const where = JSON.stringify(selection?.query?.where ?? {});
  if (encodeURIComponent(where).length <= MOST_FILTER_CHARS) query.set("where", where);
  const [view] = await Promise.all([call("GET", `map/view?${query}`), refreshRoads(bounds), zones.refresh()]);
  const hadGround = scene.cells.length || [...scene.places.values()].some((place) => place.to.geometry);
  scene.update(view);
  if (hadGround || view.cells.length || view.places.some((place) => place.geometry)) painter.invalidate();
  showView(view);
  showFigures(view.figures);
  showStaleness(view, selection);
  $("in-zone").hidden = !zones.chosen;
  if (!selection && view.users.length) {
    const first = await firstUser(view.users);
    if (selection) return;
    choose(first, true);
    notify("Drag the ringed dot, or click another user.", { millis: 9000 });
  }
}

requestAnimationFrame(frame);
for (;;) {
  if (!document.hidden) await refresh().catch((error) => {
    if (error.status && error.status < 500) report(error);
    else showStaleness(null);
  });
  await pause(POLL_MILLIS);
}
