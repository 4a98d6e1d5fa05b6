// The small charts of the side panel.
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

function yearTicks(first, last) {
  const year = (month) => Number(ATLAS.months[month].slice(0, 4));
  const every = year(last - 1) - year(first) > 70 ? 20 : 10;
  const ticks = [];
  for (let month = first + 1; month < last; month++) {
    if (year(month) > year(month - 1) && year(month) % every === 0) ticks.push([month, String(year(month))]);
  }
  return ticks;
}

function indexChart(place, scale, index) {
  const spi = seriesOf(place, scale, index);
  const [first, last] = [place[index].from, place[index].from + spi.length];
  const ticks = yearTicks(first, last);
  const limit = Math.max(3, ...spi.map(Math.abs));
  const { chart, x, y } = chartFrame(140, say("{index} history", { index: indexName(index, scale) }), [first, last], [-limit, limit], ticks, [-2, 0, 2]);
  const bars = (extent) => spi.map((value, i) => {
    const ends = extent(value);
    return ends ? `M${x(first + i)} ${y(ends[0])}V${y(ends[1])}H${x(first + i + 1)}V${y(ends[0])}Z` : "";
  }).join("");
  chart.append(
    svg("path", { fill: "#dfe3e7", d: bars((value) => value === null && [-limit, limit]) }),
    svg("path", { fill: "#35978f", d: bars((value) => value > 0 && [0, value]) }),
    svg("path", { fill: "#8c510a", d: bars((value) => value < 0 && [0, value]) }));
  return chart;
}

function curveChart(rows, label) {
  const curve = rows.map(([years, design, estimate, lower, upper]) => ({ years, design, estimate, lower, upper }));
  if (curve.length < 2) return soft(say("Too few droughts for a curve."));
  const highest = Math.max(...curve.map((row) => row.upper));
  const step = roundStep(highest, 5);
  const yTicks = Array.from({ length: Math.floor(highest / step) + 1 }, (_, i) => +(i * step).toFixed(3));
  const ends = [curve[0].years, curve.at(-1).years];
  const xTicks = [2, 5, 10, 20, 50, 100, 200, 500].filter((years) => years >= ends[0]);
  const { chart, x, y } = chartFrame(140, label, ends.map(Math.log), [0, highest],
    xTicks.map((years) => [Math.log(years), String(years)]), yTicks);
  const line = (rows, column) => rows.map((row) => `${x(Math.log(row.years))},${y(row[column])}`).join(" ");
  chart.append(
    svg("polygon", { points: `${line(curve, "lower")} ${line([...curve].reverse(), "upper")}`, fill: "#0b5d8f", opacity: 0.16 }),
    svg("polyline", { points: line(curve, "estimate"), fill: "none", stroke: "#0b5d8f", "stroke-dasharray": "4 3" }),
    svg("polyline", { points: line(curve, "design"), fill: "none", stroke: "#0b5d8f", "stroke-width": 2 }));
  return chart;
}

// The share of the area in each drought class through time, with a mark at the month `shown`.
function classChart({ classes, reporting }, shown) {
  const count = ATLAS.months.length;
  const { chart, x, y } = chartFrame(130, say("Drought classes through time"), [0, count], [0, 100], yearTicks(0, count), [0, 50, 100]);
  const band = (fill, base, percents) => {
    const steps = percents.map((value, month) => `V${y(value ?? 0)}H${x(month + 1)}`).join("");
    return svg("path", { fill, d: `M${x(0)} ${y(base)}${steps}V${y(base)}Z` });
  };
  // Shares of the whole area, so that the few gauges of early years do not fill the chart.
  let below = ATLAS.months.map(() => 0);
  const bands = classes.map(({ colour, percent: shares }) => {
    below = below.map((sum, month) => Math.min(100, sum + (shares[month] * reporting[month]) / 100));
    return band(colour, 0, below);
  });
  chart.append(band("#dfe3e7", 100, reporting), ...bands.reverse(),
    svg("line", { x1: x(shown + 0.5), x2: x(shown + 0.5), y1: y(0), y2: y(100), stroke: "#0b5d8f", "stroke-width": 1.5 }));
  return chart;
}

// The last months of a place's SPI, and the fan of where it went on from there in other years.
function fanChart(place) {
  const asOf = place.outlook[0].as_of;
  const now = ATLAS.months.indexOf(asOf);
  const past = [-6, -5, -4, -3, -2, -1, 0].map((ahead) => ({ ahead, spi: indexAt(place, now + ahead, ATLAS.scale, "spi") }));
  const present = past.at(-1).spi;
  if (present === null) return null;
  const fan = place.outlook.filter((row) => row.spi_50 !== null);
  const furthest = place.outlook.at(-1).months_ahead;
  const limit = Math.max(2.2, ...past.map(({ spi }) => Math.abs(spi)), ...fan.flatMap((row) => [-row.spi_05, row.spi_95]));
  const ticks = Array.from({ length: furthest + 7 }, (_, i) => i - 6).filter((ahead) => ahead % 2 === 0);
  const { chart, x, y } = chartFrame(150, say("SPI ahead"), [-6, furthest], [-limit, limit],
    ticks.map((ahead) => [ahead, shortMonth(asOf, ahead)]), [-2, -1, 0, 1, 2]);
  const edge = (column) => [`${x(0)},${y(present)}`, ...fan.map((row) => `${x(row.months_ahead)},${y(row[column])}`)];
  const band = (low, high) => svg("polygon", { points: [...edge(low), ...edge(high).reverse()].join(" "), fill: "#0b5d8f", opacity: 0.17 });
  const observed = past.map(({ ahead, spi }, i) => (spi === null ? "" : `${i && past[i - 1].spi !== null ? "L" : "M"}${x(ahead)} ${y(spi)}`));
  chart.append(
    svg("line", { x1: x(-6), x2: x(furthest), y1: y(0), y2: y(0), stroke: "#59636e" }),
    band("spi_05", "spi_95"), band("spi_25", "spi_75"),
    svg("polyline", { points: edge("spi_50").join(" "), fill: "none", stroke: "#0b5d8f", "stroke-dasharray": "4 3" }),
    svg("path", { d: observed.join(""), fill: "none", stroke: "#8c510a", "stroke-width": 2 }));
  return chart;
}
