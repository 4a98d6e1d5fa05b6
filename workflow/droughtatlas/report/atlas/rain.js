// Values at the gauges and areas, and between the gauges by the same weighting as in the tables.
const NEIGHBOURS = 6;
const LEAST_KM = 0.001;
const RAIN_GAUGES = (ATLAS.rain?.ids ?? []).map((id, rainColumn) => Object.assign(GAUGE_BY_ID.get(id), { rainColumn }));
ATLAS.areas.forEach((area, rainColumn) => Object.assign(area, { rainColumn }));

// The name under which a window holds the place's values. A cell or a listed point has none of its own.
function kindOf(place) {
  if ("layer" in place) return "areas";
  return "id" in place ? "gauges" : null;
}

const windowOf = ({ months, end }) => ATLAS.rain.windows.find((window) => window.months === months && window.end === end);
const hasWindow = (place, window) => (window[kindOf(place)].mean[place.rainColumn] ?? null) !== null;
const scenarioOf = ({ scenario }) => ATLAS.rain?.scenarios.find((own) => own.scenario === scenario);

// The `count` of `gauges` that are nearest to a place, with their distances.
function nearestGauges({ xy: [x, y] }, gauges, count) {
  const nearest = [];
  for (const gauge of gauges) {
    const km = Math.sqrt((gauge.xy[0] - x) ** 2 + (gauge.xy[1] - y) ** 2);
    if (nearest.length === count && km >= nearest[count - 1].km) continue;
    nearest.push({ gauge, km });
    nearest.sort((a, b) => a.km - b.km).splice(count);
  }
  return nearest;
}

// A function that weights any value of the nearest `gauges` for the place. It is null beyond their reach.
function weighting(place, gauges) {
  const nearest = nearestGauges(place, gauges, NEIGHBOURS);
  if (!nearest.length || nearest[0].km > ATLAS.reachKm) return null;
  const weights = nearest.map(({ km }) => 1 / Math.max(km, LEAST_KM) ** 2);
  const total = weights.reduce((sum, weight) => sum + weight);
  // A gauge without the value counts as 0 beside those that have it.
  return (valueOf) => (nearest.every(({ gauge }) => valueOf(gauge) === null) ? null
    : nearest.reduce((sum, { gauge }, i) => sum + weights[i] * (valueOf(gauge) ?? 0), 0) / total);
}

// The SPI or SPEI of one month, as a function of the place.
function indexField(month, scale, index) {
  const own = (place) => indexAt(place, month, scale, index);
  const reporting = ATLAS.gauges.filter((gauge) => gauge.xy && own(gauge) !== null);
  return (place) => (kindOf(place) ? own(place) : weighting(place, reporting)?.(own) ?? null);
}

function gaugesWith(window) {
  window.withResult ??= RAIN_GAUGES.filter((gauge) => hasWindow(gauge, window));
  return window.withResult;
}

function ownDry(place, window, period) {
  if (!hasWindow(place, window)) return null;
  const values = window[kindOf(place)];
  const at = (name) => values[name][period][place.rainColumn];
  return { mean: values.mean[place.rainColumn], mm: at("mm"), percent: at("percent"), lower: at("lower"), upper: at("upper") };
}

// The kriged mean times the gauges' share of it, as in spatial/dry_totals.py.
function dryBetweenGauges(place, window, period) {
  const weighted = weighting(place, gaugesWith(window));
  if (!weighted || place.means === null) return null;
  const { gauges } = window;
  const own = (values) => (gauge) => values[gauge.rainColumn];
  const ofMean = (values) => (gauge) => (own(gauges.mean)(gauge) ? own(values)(gauge) / own(gauges.mean)(gauge) : null);
  const mean = place.means ? meanOf(place.means, window) : weighted(own(gauges.mean));
  const share = weighted(own(gauges.percent[period]));
  const dry = { mean, mm: share === null && mean > 0 ? null : (mean * share) / 100, percent: share, lower: null, upper: null };
  if (!place.margin || !window.marginFactor || share === null) return dry;
  // The error of the mean and that of the share are independent, and add up in cube roots.
  const [root, margin] = [Math.cbrt(dry.mm), place.margin * window.marginFactor * Math.cbrt(share / 100)];
  const [below, above] = [gauges.lower, gauges.upper]
    .map((bounds) => Math.hypot(margin, Math.cbrt(mean * weighted(ofMean(bounds[period]))) - root));
  return { ...dry, lower: Math.max(root - below, 0) ** 3, upper: (root + above) ** 3 };
}

function meanOf(monthly, { months, end }) {
  return Array.from({ length: months }, (_, back) => monthly.at((end - 1 - back) % 12)).reduce((sum, mm) => sum + mm);
}

function ownFuture(place, window, period, scenario) {
  const values = Object.entries(window.futures[kindOf(place)][scenario] ?? {});
  const future = Object.fromEntries(values.map(([name, byPeriod]) => [name, byPeriod[period][place.rainColumn] ?? null]));
  return (future.mm ?? null) === null ? null : future;
}

// Today's total, changed as those of the nearest gauges change.
function futureBetweenGauges(place, window, period, scenario) {
  const [today, futures] = [dryBetweenGauges(place, window, period), window.futures.gauges[scenario]];
  if (!futures || (today?.mm ?? null) === null) return null;
  const weighted = weighting(place, gaugesWith(window));
  const [change, unclear] = [futures.change, futures.unclear].map((values) => weighted((gauge) => values?.[period][gauge.rainColumn] ?? null));
  // Rounded, or a uniform change on the limit of a colour class would speckle the map.
  return { mm: today.mm * (1 + change / 100), change: change === null ? null : +change.toFixed(1), unclear: unclear > 0.5, years: null, lower: null, upper: null };
}

// A dry total of today or, with a `scenario`, of then. It is null where the place has none.
function dryAt(place, window, period, scenario = "") {
  if (scenario) return (kindOf(place) ? ownFuture : futureBetweenGauges)(place, window, period, scenario);
  return (kindOf(place) ? ownDry : dryBetweenGauges)(place, window, period);
}
