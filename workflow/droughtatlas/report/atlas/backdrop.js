// What lies beneath the results: the embedded coasts and borders, and tiles if the config asks.
const TILES_REFUSED = say("OpenStreetMap serves no tiles to a page that is opened as a file. Put this page on a web server, or give report.tiles another source.");

function addControl(map, position, element) {
  Object.assign(L.control({ position }), { onAdd: () => element }).addTo(map);
}

// Leaflet takes a credit as HTML.
const escaped = (text) => html("span", {}, text).innerHTML;

// Returns whether tiles are shown.
function addBackdrop(map) {
  const { bounds, land, borders, credit, colours } = ATLAS.backdrop;
  const draw = (pane, geometry, style) => L.geoJSON(geometry, { pane, interactive: false, style }).addTo(map);
  map.createPane("land").style.zIndex = 150; // beneath the tiles, so that a missing tile leaves a map
  map.createPane("lines").style.cssText = "z-index: 360; pointer-events: none";
  L.rectangle(bounds, { pane: "land", interactive: false, stroke: false, fillColor: colours.sea, fillOpacity: 1 }).addTo(map);
  draw("land", land, { className: "land", stroke: false, fillColor: colours.land, fillOpacity: 1 });
  map.attributionControl.setPrefix("Leaflet").addAttribution(escaped(credit));

  const refused = ATLAS.tiles?.needsServer && !location.protocol.startsWith("http");
  if (refused) addControl(map, "topright", html("p", { class: "stale tile-notice" }, TILES_REFUSED));
  if (ATLAS.tiles && !refused) {
    L.tileLayer(ATLAS.tiles.url, { attribution: escaped(ATLAS.tiles.credit), referrerPolicy: "origin" }).addTo(map);
    return true;
  }
  draw("lines", land, { color: colours.coast, weight: 0.7, fill: false });
  draw("lines", borders, { className: "borders", color: colours.border, weight: 0.8, dashArray: "3 3" });
  return false;
}
