// The coloured grid or areas, drawn on one canvas. The grid is cut off at the edge of the study area.
const GRID_PADDING = 0.4;
const HATCH_PIXELS = 7;

// The rings of a GeoJSON polygon or multipolygon, as latitudes and longitudes.
function ringsOf({ type, coordinates = [] }) {
  return (type === "Polygon" ? coordinates : coordinates.flat()).map((ring) => ring.map(([lon, lat]) => [lat, lon]));
}

const centreOf = (cell) => L.latLngBounds(cell.corners).getCenter();

function hatching(pen) {
  const tile = html("canvas", { width: HATCH_PIXELS, height: HATCH_PIXELS });
  const stripes = Object.assign(tile.getContext("2d"), { strokeStyle: "#1d263070", lineWidth: 0.8 });
  for (const shift of [0, HATCH_PIXELS, 2 * HATCH_PIXELS]) {
    stripes.moveTo(shift + HATCH_PIXELS, -HATCH_PIXELS);
    stripes.lineTo(shift - 2 * HATCH_PIXELS, 2 * HATCH_PIXELS);
  }
  stripes.stroke();
  return pen.createPattern(tile, "repeat");
}

class Grid {
  constructor(map, opacity) {
    this.map = map;
    this.canvas = html("canvas", { class: "leaflet-zoom-hide", id: "grid" });
    this.fills = [];
    const pane = map.createPane("grid");
    pane.style.cssText = `z-index: 350; pointer-events: none; opacity: ${opacity}`;
    pane.append(this.canvas);
    const project = (ring) => ring.map((corner) => map.project(corner, 0));
    this.squares = ATLAS.cells.map((cell) => project(cell.corners));
    this.rings = new Map([...ATLAS.cells.map((cell, i) => [cell, [this.squares[i]]]),
      ...ATLAS.areas.map((area) => [area, ringsOf(area.outline).map(project)])]);
    this.area = ringsOf(ATLAS.area).map(project);
    map.on("moveend resize", () => this.paint());
  }

  // Each fill has a cell or an area as its `place`, a `colour`, and whether it is `hatched`.
  show(fills) {
    this.fills = fills;
    this.paint();
  }

  isPainted(place) {
    return this.fills.some((fill) => fill.place === place);
  }

  cellAt(latlng) {
    const point = this.map.project(latlng, 0);
    const distances = this.squares.map(([corner, , opposite]) => point.distanceTo(corner.add(opposite).divideBy(2)));
    const nearest = distances.reduce((best, distance, i) => (distance < distances[best] ? i : best), 0);
    const [corner, , opposite] = this.squares[nearest] ?? [];
    return corner && distances[nearest] <= corner.distanceTo(opposite) ? ATLAS.cells[nearest] : undefined;
  }

  paint() {
    const { map, canvas } = this;
    const size = map.getSize().multiplyBy(1 + 2 * GRID_PADDING).round();
    const topLeft = map.containerPointToLayerPoint(map.getSize().multiplyBy(-GRID_PADDING)).round();
    const [origin, scale] = [topLeft.add(map.getPixelOrigin()), map.getZoomScale(map.getZoom(), 0)];
    L.DomUtil.setPosition(canvas, topLeft);
    Object.assign(canvas, { width: size.x * devicePixelRatio, height: size.y * devicePixelRatio });
    Object.assign(canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    const trace = (ring) => ring.forEach(({ x, y }, i) => pen[i ? "lineTo" : "moveTo"](x * scale - origin.x, y * scale - origin.y));
    const outline = (places) => {
      pen.beginPath();
      for (const ring of places.flatMap((place) => this.rings.get(place))) trace([...ring, ...ring.slice(0, 2)]);
    };
    const paint = ({ place, colour }, lineWidth) => {
      Object.assign(pen, { fillStyle: colour, strokeStyle: colour, lineWidth });
      outline([place]);
      pen.fill("evenodd");
      pen.stroke();
    };
    const hatch = (fills) => {
      pen.fillStyle = hatching(pen);
      outline(fills.filter(({ hatched }) => hatched).map(({ place }) => place));
      pen.fill("evenodd");
    };
    if (!this.fills[0]?.place.corners) {
      // Areas may overlap, so each is finished before the next.
      for (const fill of this.fills) {
        paint(fill, 1);
        hatch([fill]);
      }
      return;
    }
    // A first coat of larger cells fills the notches that whole cells leave along a coast.
    const [corner, next] = this.squares[0];
    for (const lineWidth of [1 + 1.4 * scale * corner.distanceTo(next), 1]) this.fills.forEach((fill) => paint(fill, lineWidth));
    hatch(this.fills);
    Object.assign(pen, { globalCompositeOperation: "destination-in", fillStyle: "#000" });
    pen.beginPath();
    this.area.forEach(trace);
    pen.fill("evenodd");
  }
}
