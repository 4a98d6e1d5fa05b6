// The coloured grid, drawn on one canvas and cut off at the edge of the study area.
const GRID_PADDING = 0.4;

// The rings of a GeoJSON polygon or multipolygon, as latitudes and longitudes.
function ringsOf({ type, coordinates }) {
  return (type === "Polygon" ? coordinates : coordinates.flat()).map((ring) => ring.map(([lon, lat]) => [lat, lon]));
}

const centreOf = (cell) => L.latLngBounds(cell.corners).getCenter();

class Grid {
  constructor(map, opacity) {
    this.map = map;
    this.canvas = html("canvas", { class: "leaflet-zoom-hide", id: "grid" });
    this.colours = [];
    const pane = map.createPane("grid");
    pane.style.cssText = `z-index: 350; pointer-events: none; opacity: ${opacity}`;
    pane.append(this.canvas);
    const project = (ring) => ring.map((corner) => map.project(corner, 0));
    this.squares = ATLAS.cells.map((cell) => project(cell.corners));
    this.area = ringsOf(ATLAS.area).map(project);
    map.on("moveend resize", () => this.paint());
  }

  // A colour for each cell, or null.
  show(colours) {
    this.colours = colours;
    this.paint();
  }

  // The cell at a place, if the map has `painted` it or that does not matter.
  cellAt(latlng, painted = true) {
    const point = this.map.project(latlng, 0);
    const distances = this.squares.map(([corner, , opposite]) => point.distanceTo(corner.add(opposite).divideBy(2)));
    const nearest = distances.reduce((best, distance, i) => (distance < distances[best] ? i : best), 0);
    const [corner, , opposite] = this.squares[nearest] ?? [];
    return corner && (this.colours[nearest] || !painted) && distances[nearest] <= corner.distanceTo(opposite) ? ATLAS.cells[nearest] : undefined;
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
    const paintCells = (grown) => this.colours.forEach((colour, i) => {
      if (!colour) return;
      const [corner, next] = this.squares[i];
      Object.assign(pen, { fillStyle: colour, strokeStyle: colour, lineWidth: 1 + grown * scale * corner.distanceTo(next) });
      pen.beginPath();
      trace(this.squares[i]);
      pen.closePath();
      pen.fill();
      pen.stroke();
    });
    // A first coat of larger cells fills the notches that whole cells leave along a coast.
    paintCells(1.4);
    paintCells(0);
    pen.globalCompositeOperation = "destination-in";
    pen.beginPath();
    this.area.forEach(trace);
    pen.fill("evenodd");
  }
}
