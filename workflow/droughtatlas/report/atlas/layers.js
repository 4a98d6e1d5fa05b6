// The results on the map, and their legend.
const INK = "#1d2630";
const FAINT = "#7a848e";
const CROWDED_PIXELS = 12;
const GAUGE_ZOOM = 7;
const AREA_ZOOM = 10;
const MOST_SVG_GAUGES = 2000;

class Layers {
  constructor(map, open) {
    this.map = map;
    this.grid = new Grid(map, addBackdrop(map) ? 0.7 : 1);
    map.createPane("names").style.cssText = "z-index: 450; pointer-events: none";
    const renderer = ATLAS.gauges.length > MOST_SVG_GAUGES ? L.canvas() : L.svg();
    this.names = [];
    this.regions = ATLAS.regions.map((region) => [region, this.addRegion(region, renderer, open)]);
    // The smallest areas lie on top, so that each can be clicked.
    this.areas = [...ATLAS.areas].sort((a, b) => b.km2 - a.km2).map((area) => [area, this.addArea(area, renderer, open)]);
    const results = (gauge) => Boolean(gauge.levels) + (gauge.rainColumn !== undefined);
    const usedOnTop = ATLAS.gauges.filter((gauge) => gauge.xy).sort((a, b) => results(a) - results(b));
    this.gauges = usedOnTop.map((gauge) => [gauge, this.addGauge(gauge, renderer, open)]);
    ATLAS.points.forEach((point) => this.addPoint(point, open));
    this.clicked = L.circleMarker([0, 0], { renderer, interactive: false, radius: 6, color: INK, weight: 3, fill: false });
    map.on("click", ({ latlng }) => {
      const place = this.grid.cellAt(latlng);
      if (this.grid.isPainted(place)) open({ place });
    });
    this.legend = html("div", { class: "legend", id: "legend" });
    addControl(map, "bottomright", this.legend);
    L.DomEvent.disableClickPropagation(this.legend);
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
    return outline.on("click", () => this.view === "regions" && open({ region }));
  }

  tip(place, name) {
    const text = this.colouring.text(place);
    return html("div", {}, html("b", {}, name), html("br"),
      text === null ? say("No value here: click for more") : say("{name}: {text}", { name: this.colouring.title, text }),
      text !== null && doubtsAt(this.colouring, place).map(({ label }) => html("div", { class: "soft" }, capital(label))));
  }

  addArea(area, renderer, open) {
    return L.geoJSON(area.outline, { renderer, bubblingMouseEvents: false })
      .bindTooltip(() => this.tip(area, area.name), { sticky: true }).on("click", () => open({ area }));
  }

  addGauge(gauge, renderer, open) {
    const marker = L.circleMarker([gauge.lat, gauge.lon], { renderer, bubblingMouseEvents: false })
      .bindTooltip(() => this.tip(gauge, gaugeTitle(gauge))).on("click", () => open({ gauge })).addTo(this.map);
    marker.getElement()?.setAttribute("data-gauge", gauge.id);
    return marker;
  }

  addPoint(place, open) {
    const icon = L.divIcon({ className: "point", html: html("span", {}, "◆"), iconSize: [14, 20] });
    L.marker([place.lat, place.lon], { icon }).bindTooltip(() => html("div", {}, place.name))
      .on("click", () => open({ place })).addTo(this.map);
  }

  // Names that would touch one another wait for a closer zoom, and leave the map visible.
  showNames(shown) {
    const boxes = shown ? this.names.map((name) => name.getBoundingClientRect()) : [];
    const touch = (a, b) => a !== b && a.left < b.right + 4 && b.left < a.right + 4 && a.top < b.bottom + 4 && b.top < a.bottom + 4;
    this.names.forEach((name, i) => {
      name.style.visibility = shown && !boxes.some((box) => touch(box, boxes[i])) ? "" : "hidden";
    });
  }

  zoomTo({ region, area, gauge, place: point }) {
    const bounds = [...this.regions, ...this.areas].find(([candidate]) => candidate === (region ?? area))?.[1].getBounds();
    if (bounds?.isValid()) this.map.fitBounds(bounds.pad(0.3), { animate: false, maxZoom: AREA_ZOOM });
    const spot = gauge ?? point;
    if (!spot?.xy) return;
    const [place, zoom] = [[spot.lat, spot.lon], this.map.getZoom()];
    if (zoom < GAUGE_ZOOM) this.map.setView(place, GAUGE_ZOOM, { animate: false });
    else if (!this.map.getBounds().contains(place)) this.map.panTo(place, { animate: false });
  }

  // The usual distance between gauges on the screen, in pixels.
  spacing() {
    const bounds = this.map.getBounds();
    return (1000 * ATLAS.spacingKm * this.map.getSize().y) / bounds.getNorthWest().distanceTo(bounds.getSouthWest());
  }

  draw(state) {
    const { view, selected } = state;
    const colouring = COLOURINGS[view](state);
    const areas = areasOf(state);
    const layer = areas[0]?.layer;
    if (colouring.title !== this.colouring?.title || layer !== this.layer) {
      const places = layer ? [...areas].sort((a, b) => b.km2 - a.km2) : (colouring.onGrid && ATLAS.cells) || [];
      const fills = places.map((place) => ({ place, colour: colouring.colour(place) })).filter(({ colour }) => colour);
      this.grid.show(fills.map((fill) => ({ ...fill, hatched: doubtsAt(colouring, fill.place).length > 0 })));
    }
    Object.assign(this, { view, colouring, layer });
    this.drawAreas(selected.area);

    const withRegions = view === "regions" || (view === "levels" && state.estimates);
    for (const [region, outline] of this.regions) {
      const isSelected = region === selected.region;
      outline.setStyle({
        color: INK, weight: isSelected ? 3 : 1, opacity: withRegions || isSelected ? 1 : 0,
        fillColor: region.colour, fillOpacity: view === "regions" ? 0.55 : 0,
      });
    }
    this.showNames(withRegions);
    this.drawGauges(colouring, selected.gauge);
    if (selected.place?.corners) this.clicked.setLatLng(centreOf(selected.place)).addTo(this.map);
    else this.clicked.remove();
    this.drawLegend(colouring);
  }

  drawAreas(selected) {
    for (const [area, outline] of this.areas) {
      if (area.layer !== this.layer) outline.remove();
      else if (!this.map.hasLayer(outline)) outline.addTo(this.map).eachLayer((path) => path.getElement()?.setAttribute("data-area", area.key));
      outline.setStyle({ color: INK, weight: area === selected ? 3 : 0.8, fillOpacity: 0 });
    }
    if (this.layer !== this.layerBeneath) this.gauges.forEach(([, marker]) => marker.bringToFront());
    this.layerBeneath = this.layer;
  }

  drawGauges(colouring, selected) {
    // Markers shrink as gauges crowd together, and more so where they would hide the grid.
    const spacing = this.spacing();
    const radius = colouring.onGrid || this.layer ? Math.min(6, Math.max(1.2, 0.12 * spacing)) : Math.min(9, Math.max(3.5, 0.22 * spacing));
    const faint = spacing < CROWDED_PIXELS ? 0 : 0.7;
    for (const [gauge, marker] of this.gauges) {
      const colour = colouring.colour(gauge);
      const style = colour
        ? { radius, color: INK, weight: radius > 4 ? 1 : 0.5, opacity: radius < 2 ? 0.35 : 0.85, fillColor: colour, fillOpacity: 1 }
        : { radius: Math.max(1, radius * 0.45), color: FAINT, weight: 0.7, opacity: faint, fillColor: "#fff", fillOpacity: faint };
      style.dashArray = colour && doubtsAt(colouring, gauge).length ? "2 2" : null;
      // A marker that cannot be seen must not take the click.
      marker.getElement()?.setAttribute("display", colour || faint || gauge === selected ? "inline" : "none");
      marker.setStyle(gauge === selected ? { ...style, radius: radius + 3, color: INK, weight: 3, opacity: 1 } : style);
    }
  }

  drawLegend({ title, classes, remark, lacking, onGrid, doubts = [], colour: colourOf }) {
    const swatch = (kind, colour) => html("span", { class: `swatch ${kind}`, style: `background: ${colour}` });
    const key = (...content) => html("div", { class: "key" }, content);
    const marked = [...this.grid.fills.filter(({ hatched }) => hatched).map(({ place }) => place), ...ATLAS.gauges];
    this.legend.replaceChildren(html("div", {},
      html("b", {}, title),
      classes.map(({ colour, label, word: name }) => html("div", { class: "class" }, swatch("", colour), label, name && html("span", { class: "word" }, ` ${name}`))),
      doubts.filter(({ holds }) => marked.some(holds)).map(({ label }) => html("div", { class: "doubt" }, html("span", { class: "swatch hatched" }), label)),
      remark && html("div", { class: "remark" }, remark),
      onGrid && key(swatch("round", "#fff"), say("gauge")),
      this.spacing() >= CROWDED_PIXELS && this.gauges.some(([gauge]) => !colourOf(gauge))
        && key(swatch("round lacking", "#fff"), lacking),
      ATLAS.points.length > 0 && key("◆ ", say("listed point"))));
  }
}
