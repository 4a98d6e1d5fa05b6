// Dry totals at the gauges, and between them by the same weighting as in the tables.
const NEIGHBOURS = 6;
const LEAST_KM = 0.001;
const RAIN_GAUGES = (ATLAS.rain?.ids ?? []).map((id, rainColumn) => Object.assign(GAUGE_BY_ID.get(id), { rainColumn }));

const windowOf = ({ months, end }) => ATLAS.rain.windows.find((window) => window.months === months && window.end === end);
const hasWindow = (gauge, window) => (window.mean[gauge.rainColumn] ?? null) !== null;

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

function gaugesWith(window) {
  window.gauges ??= RAIN_GAUGES.filter((gauge) => hasWindow(gauge, window));
  return window.gauges;
}

function dryAtGauge(gauge, window, period) {
  if (!hasWindow(gauge, window)) return null;
  const at = (name) => window[name][period][gauge.rainColumn];
  return { mean: window.mean[gauge.rainColumn], mm: at("mm"), percent: at("percent"), lower: at("lower"), upper: at("upper") };
}

function dryBetweenGauges(place, window, period) {
  const nearest = nearestGauges(place, gaugesWith(window), NEIGHBOURS);
  if (!nearest.length || nearest[0].km > ATLAS.reachKm) return null;
  const weights = nearest.map(({ km }) => 1 / Math.max(km, LEAST_KM) ** 2);
  const total = weights.reduce((sum, weight) => sum + weight);
  const weighted = (values) => nearest.reduce((sum, { gauge }, i) => sum + weights[i] * (values[gauge.rainColumn] ?? 0), 0) / total;
  const [mean, share] = [weighted(window.mean), weighted(window.percent[period])];
  // A gauge where it never rains has no percent, and counts as 0 beside those that have one.
  const hasPercent = nearest.some(({ gauge }) => window.percent[period][gauge.rainColumn] !== null);
  return { mean, mm: (mean * share) / 100, percent: hasPercent ? share : null, lower: null, upper: null };
}

const dryAt = (place, window, period) => ("id" in place ? dryAtGauge : dryBetweenGauges)(place, window, period);
