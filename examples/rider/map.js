// The rider's small map. It borrows Leaflet from the Nearcast server, so it works offline.

function load(tag, attributes) {
  return new Promise((onload, onerror) => document.head.append(Object.assign(document.createElement(tag), attributes, { onload, onerror })));
}

const text = (content) => Object.assign(document.createElement("span"), { textContent: content });

// `onPick` hears of each point that the rider chooses.
export async function openMap({ url, tiles, credit }, start, onPick) {
  await Promise.all([load("link", { rel: "stylesheet", href: `${url}/assets/leaflet.css` }), load("script", { src: `${url}/assets/leaflet.js` })]);
  const map = L.map("map", { attributionControl: Boolean(tiles), maxZoom: 18 }).setView(start, 16);
  if (tiles) L.tileLayer(tiles, { attribution: text(credit).innerHTML }).addTo(map);
  L.control.scale({ imperial: false }).addTo(map);
  const taxis = L.layerGroup().addTo(map);
  const rider = L.circleMarker(start, { radius: 9, color: "#fff", fillColor: "#1a66d6", fillOpacity: 1, interactive: false }).addTo(map);
  const pick = (at) => onPick({ lat: at.lat, lon: at.wrap().lng });
  map.on("click", ({ latlng }) => pick(latlng));
  map.on("keydown", ({ originalEvent }) => originalEvent.key === "Enter" && pick(map.getCenter()));

  let shown;
  return (position, nearest, nameOf) => {
    rider.setLatLng(position);
    taxis.clearLayers();
    for (const taxi of nearest) {
      L.circleMarker(taxi, { radius: 7, color: "#222", weight: 2, fillColor: "#ffc400", fillOpacity: 1, interactive: false })
        .bindTooltip(text(nameOf(taxi)), { permanent: true, direction: "top", offset: [0, -6] })
        .addTo(taxis);
    }
    // The view follows only a new position or new taxis, so that it does not fight the rider's hand.
    const scene = JSON.stringify([position, nearest.map(({ id }) => id).sort()]);
    if (scene !== shown) map.fitBounds([position, ...nearest], { padding: [50, 50], maxZoom: 17, animate: false });
    shown = scene;
  };
}
