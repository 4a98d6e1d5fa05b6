// What is drawn on the map, and its legend.
const INK = "#1d2630";
const NO_VALUE = "#9aa3ab";
const MOST_SVG_GAUGES = 2000;
const SPI_WORDS = ["extremely dry", "severely dry", "moderately dry", "mildly dry", "mildly wet",
  "moderately wet", "very wet", "extremely wet"];

// A colouring has a title, its classes as [colour, text], and each gauge's value and colour.
function classed(title, limits, colours, valueOf, words = []) {
  const range = (i) => {
    if (limits.length === 0) return "all";
    if (i === 0) return `below ${limits[0]}`;
    return i === limits.length ? `${limits[i - 1]} or more` : `${limits[i - 1]} to ${limits[i]}`;
  };
  return {
    title,
    classes: colours.map((colour, i) => [colour, range(i), words[i]]).reverse(),
    text: (place) => number(valueOf(place)),
    colour: (place) => {
      const value = valueOf(place);
      return value === null ? NO_VALUE : colours[limits.filter((limit) => value >= limit).length];
    },
  };
}

function levelColouring({ variable, period }) {
  const valueOf = (place) => place.levels[variable][period][0];
  const values = ATLAS.gauges.filter((gauge) => gauge.levels).map(valueOf)
    .filter((value) => value !== null).sort((a, b) => a - b);
  const outlying = Math.floor(values.length * 0.02); // a few odd gauges must not flatten the rest
  const [low, high] = [values[outlying], values.at(-1 - outlying)];
  const limits = [];
  if (high > low) {
    const step = roundStep(high - low, 6);
    for (let n = Math.floor(low / step) + 1; n * step <= high; n++) limits.push(+(n * step).toFixed(4));
  }
  const ramp = ATLAS.colours.levels;
  const shade = (i) => ramp[limits.length ? Math.round((i * (ramp.length - 1)) / limits.length) : 3];
  const name = ATLAS.variables[variable];
  return classed(`${ATLAS.periods[period]}-year ${name} (${ATLAS.units[name]})`, limits,
    [...limits, high].map((_, i) => shade(i)), valueOf);
}

function colouringOf(state) {
  if (state.view === "levels") return levelColouring(state);
  if (state.view === "spi") {
    return classed(`SPI-${ATLAS.scale} in ${ATLAS.months[state.month]}`, ATLAS.colours.spiLimits,
      ATLAS.colours.spi, (gauge) => spiAt(gauge, state.month), SPI_WORDS);
  }
  return {
    title: "Regions: click one",
    classes: ATLAS.regions.length > 10 ? [] : ATLAS.regions.map((region) => [region.colour, region.name]),
    text: (gauge) => `region ${gauge.region}`,
    colour: (gauge) => REGION_BY_NAME.get(gauge.region).colour,
  };
}

class Layers {
  constructor(map, open) {
    this.map = map;
    if (ATLAS.tiles) L.tileLayer(ATLAS.tiles, { attribution: "© OpenStreetMap contributors" }).addTo(map);
    map.createPane("grid").style.cssText = `z-index: 350; pointer-events: none; opacity: ${ATLAS.tiles ? 0.7 : 1}`;
    map.createPane("names").style.cssText = "z-index: 450; pointer-events: none";
    const renderer = ATLAS.gauges.length > MOST_SVG_GAUGES ? L.canvas() : L.svg();
    const canvas = L.canvas({ pane: "grid" });
    this.cells = ATLAS.cells.map((cell) => [cell,
      L.polygon(cell.corners, { renderer: canvas, interactive: false, weight: 1, fillOpacity: 1, smoothFactor: 0 })]);
    this.grid = L.layerGroup(this.cells.map(([, square]) => square));
    L.geoJSON(ATLAS.area, { renderer, interactive: false, style: { color: NO_VALUE, weight: 1, fill: false } }).addTo(map);
    this.names = [];
    this.regions = ATLAS.regions.map((region) => [region, this.addRegion(region, renderer, open)]);
    const placed = ATLAS.gauges.filter((gauge) => gauge.lon !== null && gauge.lat !== null);
    const usedOnTop = placed.sort((a, b) => Boolean(a.levels) - Boolean(b.levels));
    this.gauges = usedOnTop.map((gauge) => [gauge, this.addGauge(gauge, renderer, open)]);
    ATLAS.points.forEach((point) => this.addPoint(point, open));
    this.legend = html("div", { class: "legend", id: "legend" });
    Object.assign(L.control({ position: "bottomright" }), { onAdd: () => this.legend }).addTo(map);
  }

  addRegion(region, renderer, open) {
    if (region.label) {
      const name = html("span", {}, region.name);
      const icon = L.divIcon({ className: "region-name", html: name, iconSize: [0, 0] });
      L.marker(region.label, { icon, pane: "names", interactive: false, keyboard: false }).addTo(this.map);
      this.names.push(name);
    }
    const outline = L.geoJSON(region.outline, { renderer }).addTo(this.map);
    outline.eachLayer((layer) => layer.getElement()?.setAttribute("data-region", region.name));
    return outline.on("click", ({ latlng }) => {
      const [cell] = this.cells.find(([, square]) => square.getBounds().contains(latlng)) ?? [];
      open({ region, cell });
    });
  }

  addGauge(gauge, renderer, open) {
    const tip = () => html("div", {}, html("b", {}, gaugeTitle(gauge)), html("br"),
      gauge.levels ? `${this.colouring.title}: ${this.colouring.text(gauge)}` : "Left out: click for the reason");
    const marker = L.circleMarker([gauge.lat, gauge.lon], { renderer })
      .bindTooltip(tip).on("click", () => open({ gauge })).addTo(this.map);
    marker.getElement()?.setAttribute("data-gauge", gauge.id);
    return marker;
  }

  addPoint(point, open) {
    const icon = L.divIcon({ className: "point", html: html("span", {}, "◆"), iconSize: [14, 20] });
    L.marker([point.lat, point.lon], { icon }).bindTooltip(() => html("div", {}, point.name))
      .on("click", () => open({ point })).addTo(this.map);
  }

  // Names that would touch one another wait for a closer zoom, and leave the map visible.
  thinNames() {
    const boxes = this.names.map((name) => name.getBoundingClientRect());
    const touch = (a, b) => a !== b && a.left < b.right + 4 && b.left < a.right + 4 && a.top < b.bottom + 4 && b.top < a.bottom + 4;
    this.names.forEach((name, i) => {
      name.style.visibility = boxes.some((box) => touch(box, boxes[i])) ? "hidden" : "";
    });
  }

  zoomTo(region) {
    const bounds = this.regions.find(([candidate]) => candidate === region)[1].getBounds();
    if (bounds.isValid()) this.map.fitBounds(bounds.pad(0.3), { animate: false });
  }

  // Markers shrink as gauges crowd together on the screen.
  radius() {
    const pixels = this.map.getSize().y / this.map.getBounds().getNorthWest().distanceTo(this.map.getBounds().getSouthWest());
    return Math.min(8, Math.max(2.5, ATLAS.reachKm * 1000 * pixels * 0.08));
  }

  draw(state) {
    const colouring = (this.colouring = colouringOf(state));
    const { view, selected } = state;
    if (view === "levels" && this.gridTitle !== colouring.title) {
      this.gridTitle = colouring.title;
      for (const [cell, square] of this.cells) square.setStyle({ color: colouring.colour(cell) });
    }
    if (view === "levels") this.grid.addTo(this.map);
    else this.grid.remove();
    for (const [region, outline] of this.regions) {
      outline.setStyle({
        color: INK, weight: region === selected.region ? 3 : 1,
        fillColor: view === "regions" ? region.colour : "#fff",
        fillOpacity: view === "levels" ? 0 : 0.55,
      });
    }
    const radius = this.radius() * (view === "spi" ? 1.3 : 1);
    for (const [gauge, marker] of this.gauges) {
      const colour = gauge.levels && colouring.colour(gauge);
      const style = gauge.levels
        ? { radius: colour === NO_VALUE ? radius * 0.45 : radius, color: INK, weight: radius > 4 ? 1 : 0.5, fillColor: colour, fillOpacity: 1 }
        : { radius: radius * 0.65, color: "#59636e", weight: radius > 4 ? 1.2 : 0.6, dashArray: "2 2", fillColor: "#fff", fillOpacity: 0.15 };
      marker.setStyle(gauge === selected.gauge ? { ...style, radius: radius + 3, weight: 3 } : style);
    }
    this.drawLegend(colouring, view);
  }

  drawLegend(colouring, view) {
    const entry = (kind, colour, ...text) =>
      html("div", {}, html("span", { class: `swatch ${kind}`, style: `background: ${colour}` }), text);
    const lacking = this.gauges.some(([gauge]) => gauge.levels && colouring.colour(gauge) === NO_VALUE);
    this.legend.replaceChildren(html("div", {},
      html("b", {}, colouring.title),
      colouring.classes.map(([colour, text, word]) => entry("", colour, text, word && html("span", { class: "word" }, ` ${word}`))),
      lacking && entry("round", NO_VALUE, "no value"),
      view === "levels" && entry("round", "#fff", "gauge"),
      this.gauges.some(([gauge]) => !gauge.levels) && entry("round left-out", "none", "gauge left out"),
      ATLAS.points.length > 0 && html("div", {}, "◆ listed point")));
  }
}
