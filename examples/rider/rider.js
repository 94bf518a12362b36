// Shows a rider the nearest free taxis.

import { openMap } from "./map.js";

const $ = (id) => document.getElementById(id);
const session = async () => (await fetch("/session")).json();
const report = (error) => ($("status").textContent = error.message);
const plateOf = (taxi) => taxi.properties?.plate ?? taxi.id;
let position = { lat: 30.2672, lon: -97.7431 };

const settings = await session();
const { url, user } = settings;
const { Nearcast } = await import(`${url}/nearcast.js`).catch((error) => {
  report(new Error(`Nearcast does not answer at ${url}`));
  throw error;
});
const draw = await openMap(settings, position, moveTo);
const nearcast = new Nearcast({ url, user, token: async () => (await session()).token });

nearcast.on("change", show);
nearcast.on("error", report);
nearcast.on("status", (status) => {
  // The last position may have been sent while the server was away.
  if (status === "live") moveTo(position);
  else show();
});

function moveTo(at) {
  position = at;
  nearcast.move(at).catch(report);
  show();
}

function show() {
  const taxis = nearcast.nearest();
  const live = nearcast.status === "live";
  $("taxis").replaceChildren(...taxis.map(row));
  $("taxis").classList.toggle("stale", !live);
  if (nearcast.status !== "closed") $("status").textContent = !live ? "Connecting…" : taxis.length ? "Tap the map to move." : "No taxi is free.";
  draw(position, taxis, plateOf);
}

// Names come from other people, so they go in as text and never as markup.
function row(taxi) {
  const item = document.createElement("li");
  const far = document.createElement("span");
  far.textContent = taxi.distance < 1000 ? `${Math.round(taxi.distance)} m` : `${(taxi.distance / 1000).toFixed(1)} km`;
  item.dataset.id = taxi.id;
  item.append(plateOf(taxi), far);
  return item;
}

$("gps").onclick = () => {
  $("gps").disabled = true;
  navigator.geolocation.watchPosition(({ coords }) => moveTo({ lat: coords.latitude, lon: coords.longitude }), report);
};
