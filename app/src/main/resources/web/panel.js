// The side panel. Whatever comes from the data goes in as textContent, never as markup.

import { nameOf } from "./painter.js";
import { minutes } from "./scene.js";

const MOST_LOG_LINES = 40;
const FIGURE_WINDOW_MILLIS = 8000;
const STALE_SECONDS = 2;
const history = [];
let noticeTimer;

export const $ = (id) => document.getElementById(id);

export function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

export function notify(text, { fault = false, millis = 6000, undo } = {}) {
  Object.assign($("notice"), { textContent: text, className: fault ? "fault" : "" });
  if (undo) {
    const onclick = () => (notify(""), undo());
    $("notice").append(Object.assign(element("button", "Undo"), { onclick }));
  }
  clearTimeout(noticeTimer);
  if (millis) noticeTimer = setTimeout(() => ($("notice").textContent = ""), millis);
}

export function showFigures(figures) {
  const now = performance.now();
  history.push({ ...figures, now });
  while (now - history[0].now > FIGURE_WINDOW_MILLIS) history.shift();
  const gain = (name) => history.at(-1)[name] - history[0][name];
  if (gain("now") < 900) return;
  $("rate").textContent = Math.round((1000 * gain("positions")) / gain("now")).toLocaleString("en");
  $("latency").textContent = gain("latencyCount") ? `${Math.round(gain("latencyMillis") / gain("latencyCount"))} ms` : "–";
}

// With no view, the server has not answered.
export function showStaleness(view, selection) {
  const seconds = view?.figures.stalenessSeconds;
  const reason = !view ? "the server does not answer"
    : view.trouble ?? (seconds > STALE_SECONDS ? `they are ${Math.round(seconds)} s behind the positions`
    : selection?.mover && !selection.isLive ? "the connection is being made again" : null);
  const text = reason ? `The answers may be stale: ${reason}.` : "";
  if ($("stale").textContent !== text) $("stale").textContent = text;
}

export function showRegion({ history: regions, query }) {
  $("share").textContent = regions.positions ? `${Math.round(100 * regions.shareWithoutSearch)}%` : "–";
  $("region-state").hidden = !query;
  if (!query) return;
  const [title, detail, failed] = regions.describe(performance.now());
  $("region-state").classList.toggle("failed", Boolean(failed));
  $("region-state").children[0].textContent = title;
  $("region-state").children[1].textContent = detail;
}

export function fitFilter() {
  $("where").style.height = 0;
  $("where").style.height = `${$("where").scrollHeight + 2}px`;
}

export function showView(view) {
  const cut = [["places", view.places.length, view.placesInView], ["users", view.users.length, view.usersInView]]
    .filter(([, shown, all]) => shown < all)
    .map(([what, shown, all]) => `${shown.toLocaleString("en")} of about ${all.toLocaleString("en")} ${what}`);
  Object.assign($("sampled"), { hidden: !cut.length, textContent: `showing ${cut.join(" and ")}` });
  $("unwanted").hidden = !view.places.some((place) => place.unwanted);
  if (document.activeElement !== $("user")) {
    $("users").replaceChildren(...view.users.slice(0, 50).map((user) => new Option(user.id)));
  }
}

function length(distance, geo) {
  if (!geo) return Number(distance.toPrecision(4)).toLocaleString("en");
  return distance < 10000 ? `${Math.round(distance)} m` : `${(distance / 1000).toFixed(1)} km`;
}

// Rows are kept from one call to the next, so that the keyboard's focus stays where it is.
export function showNeighbours(selection, scene, onDelete) {
  const list = $("neighbours");
  const rows = new Map([...list.children].map((row) => [row.dataset.id, row]));
  const members = selection.members
    .map((member) => ({ member, distance: selection.secondsOf(member) ?? (member.since === undefined ? undefined : member.distance) ?? scene.distance(selection.mover.to, scene.point(member)) }))
    .sort((a, b) => a.distance - b.distance);
  const focused = list.contains(document.activeElement) && document.activeElement;
  list.replaceChildren(...members.map(({ member, distance }) => {
    const row = rows.get(member.id) ?? neighbourRow(member.id, onDelete);
    row.children[0].textContent = nameOf(member);
    row.children[1].textContent = member.seconds !== undefined ? minutes(distance) : member.since !== undefined && !distance ? "inside" : length(distance, scene.geo);
    row.children[2].ariaLabel = `Delete ${nameOf(member)}`;
    return row;
  }));
  if (focused) (focused.isConnected ? focused : $("k")).focus({ preventScroll: true });
  const region = selection.query?.region;
  const isZone = selection.query?.within !== undefined;
  $("answer").textContent = isZone ? "Zones" : "Nearest";
  $("region").textContent = isZone ? region && `no border within ${length(region.radius, scene.geo)}`
    : region?.streets ? `by ${selection.query.travel}, from the ${region.streets} lit streets`
    : region ? `chosen from the ${region.candidates} in its safe region` : "";
}

function neighbourRow(id, onDelete) {
  const row = element("li", "");
  const remove = Object.assign(element("button", "×"), { title: "Delete this place", onclick: () => onDelete(id) });
  row.dataset.id = id;
  row.append(element("span", "", "name"), element("span", "", "distance"), remove);
  return row;
}

// The form is filled only when the query differs from what it last showed, so typing is not undone.
export function showQuery({ id, query, queries }) {
  const names = queries.map((one) => one.name);
  const shown = JSON.stringify([id, names, query?.name, query?.k, query?.where]);
  if ($("query-form").dataset.shown === shown) return;
  $("query-form").dataset.shown = shown;
  $("query").hidden = names.length < 2;
  const hadFocus = $("query").contains(document.activeElement);
  $("query").replaceChildren(...names.map((name) => Object.assign(element("button", name), { value: name, ariaPressed: name === query.name })));
  if (hadFocus) $("query").querySelector("[aria-pressed=true]")?.focus();
  $("k").value = query?.k ?? 10;
  $("where").value = query?.where ? JSON.stringify(query.where) : "";
  fitFilter();
}

export function log(...parts) {
  const line = element("li", "");
  line.append(...parts);
  $("deltas").prepend(line);
  $("deltas").children[MOST_LOG_LINES]?.remove();
  return line;
}

// Moves come many times a second, so a run of them shares one line.
export function logResult(result, before) {
  const onlyMoves = result.type === "delta" && !result.added.length && !result.removed.length && !result.crossed;
  const last = $("deltas").firstElementChild;
  if (onlyMoves && last?.run?.query === result.query) {
    last.run.count += result.updated.length;
    last.textContent = `#${last.run.from}–${result.seq} ${last.run.count} moves or edits`;
  } else if (onlyMoves) {
    const what = result.updated.length ? `~${result.updated.map(nameOf).join(" ~")}` : "new order";
    log(`#${result.seq} ${what}`).run = { query: result.query, from: result.seq, count: result.updated.length };
  } else {
    log(`#${result.seq}${result.type === "delta" ? "" : ` ${result.type}`}`,
      ...result.added.map((place) => element("span", ` +${nameOf(place)}`, "added")),
      ...result.removed.map((id) => element("span", ` −${nameOf(before.get(id) ?? { id })}`, "removed")),
      ...(result.crossed ?? []).map((id) => element("span", ` crossed ${id}`, "search")));
  }
}
