// Values at the gauges, and between them by the same weighting as in the tables.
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

// The SPI of one month, as a function of the place.
function spiField(month, scale) {
  const own = (place) => spiAt(place, month, scale);
  const reporting = ATLAS.gauges.filter((gauge) => gauge.xy && own(gauge) !== null);
  return (place) => ("id" in place ? own(place) : weighting(place, reporting)?.(own) ?? null);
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

// The kriged mean times the gauges' share of it, as in spatial/dry_totals.py.
function dryBetweenGauges(place, window, period) {
  const weighted = weighting(place, gaugesWith(window));
  if (!weighted || place.means === null) return null;
  const own = (values) => (gauge) => values[gauge.rainColumn];
  const ofMean = (values) => (gauge) => (own(window.mean)(gauge) ? own(values)(gauge) / own(window.mean)(gauge) : null);
  const mean = place.means ? meanOf(place.means, window) : weighted(own(window.mean));
  const share = weighted(own(window.percent[period]));
  const dry = { mean, mm: share === null && mean > 0 ? null : (mean * share) / 100, percent: share, lower: null, upper: null };
  if (!place.margin || !window.marginFactor || share === null) return dry;
  // The error of the mean and that of the share are independent, and add up in cube roots.
  const [root, margin] = [Math.cbrt(dry.mm), place.margin * window.marginFactor * Math.cbrt(share / 100)];
  const [below, above] = [window.lower, window.upper]
    .map((bounds) => Math.hypot(margin, Math.cbrt(mean * weighted(ofMean(bounds[period]))) - root));
  return { ...dry, lower: Math.max(root - below, 0) ** 3, upper: (root + above) ** 3 };
}

function meanOf(monthly, { months, end }) {
  return Array.from({ length: months }, (_, back) => monthly.at((end - 1 - back) % 12)).reduce((sum, mm) => sum + mm);
}

const dryAt = (place, window, period) => ("id" in place ? dryAtGauge : dryBetweenGauges)(place, window, period);
