// The two small charts of the side panel.
const CHART = { width: 378, left: 28, right: 12, top: 8, bottom: 20 };

function chartFrame(height, label, [x0, x1], [y0, y1], xTicks, yTicks) {
  const { width, left, right, top, bottom } = CHART;
  const x = (value) => (left + ((value - x0) / (x1 - x0)) * (width - left - right)).toFixed(1);
  const y = (value) => (top + ((y1 - value) / (y1 - y0)) * (height - top - bottom)).toFixed(1);
  const chart = svg("svg", { class: "chart", viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label },
    yTicks.map((value) => [
      svg("line", { x1: left, x2: width - right, y1: y(value), y2: y(value), stroke: "#e2e6ea" }),
      svg("text", { x: left - 4, y: y(value), dy: 3.5, "text-anchor": "end" }, String(value)),
    ]),
    xTicks.map(([value, text]) => svg("text", { x: x(value), y: height - 5, "text-anchor": "middle" }, text)));
  return { chart, x, y };
}

function spiChart(gauge) {
  const first = gauge.spiFrom;
  const last = first + gauge.spi.length;
  const year = (month) => Number(ATLAS.months[month].slice(0, 4));
  const every = year(last - 1) - year(first) > 70 ? 20 : 10;
  const ticks = [];
  for (let month = first + 1; month < last; month++) {
    if (year(month) > year(month - 1) && year(month) % every === 0) ticks.push([month, String(year(month))]);
  }
  const limit = Math.max(3, ...gauge.spi.map(Math.abs));
  const { chart, x, y } = chartFrame(140, "SPI history", [first, last], [-limit, limit], ticks, [-2, 0, 2]);
  const bars = (extent) => gauge.spi.map((value, i) => {
    const span = extent(value);
    return span ? `M${x(first + i)} ${y(span[0])}V${y(span[1])}H${x(first + i + 1)}V${y(span[0])}Z` : "";
  }).join("");
  chart.append(
    svg("path", { fill: "#dfe3e7", d: bars((value) => value === null && [-limit, limit]) }),
    svg("path", { fill: "#35978f", d: bars((value) => value > 0 && [0, value]) }),
    svg("path", { fill: "#8c510a", d: bars((value) => value < 0 && [0, value]) }));
  return chart;
}

// `curve` has rows of return period, estimate, lower and upper bound.
function curveChart(curve, label) {
  if (curve.length < 2) return soft("Too few droughts for a curve.");
  const highest = Math.max(...curve.map((row) => row[3]));
  const step = roundStep(highest, 5);
  const yTicks = Array.from({ length: Math.floor(highest / step) + 1 }, (_, i) => +(i * step).toFixed(3));
  const span = [curve[0][0], curve.at(-1)[0]];
  const xTicks = [2, 5, 10, 20, 50, 100, 200, 500].filter((years) => years >= span[0]);
  const { chart, x, y } = chartFrame(140, label, span.map(Math.log), [0, highest],
    xTicks.map((years) => [Math.log(years), String(years)]), yTicks);
  const line = (rows, column) => rows.map((row) => `${x(Math.log(row[0]))},${y(row[column])}`).join(" ");
  chart.append(
    svg("polygon", { points: `${line(curve, 2)} ${line([...curve].reverse(), 3)}`, fill: "#0b5d8f", opacity: 0.16 }),
    svg("polyline", { points: line(curve, 1), fill: "none", stroke: "#0b5d8f", "stroke-width": 2 }));
  return chart;
}
