// The side panel for a gauge, an area, a region or a place between the gauges. `open` shows another of them.
const STANDARD_SCALES = [1, 3, 6, 12];

const warning = (text) => html("p", { class: "stale" }, text);
const levelHeading = ({ estimates }) => heading(estimates ? say("Regional estimates, with 90% intervals") : say("Design droughts, with 90% intervals"));

function dryPart(place, state) {
  const window = ATLAS.rain && windowOf(state);
  const dry = window && dryAt(place, window, 0);
  if (!dry) return window && kindOf(place) ? soft(say("It has too few complete years of {season} for dry totals.", { season: window.season })) : [];
  const mm = millimetres(dry.mean);
  // An area's panel also gives its mean from the map, which differs a little.
  const mean = kindOf(place) === "areas" ? say("In the years that they rest on, the mean is {mm} mm.", { mm }) : say("The mean is {mm} mm.", { mm });
  return [
    heading(say("Dry totals, {season}", { season: window.season })),
    soft(sentences(mean, dry.lower !== null && say("Small figures are 90% intervals."))),
    place.too_wide && warning(say("The mean rain here is too unsure to plan on. A gauge nearby would help, even with a short record.")),
    dryTable(place, window),
    kindOf(place) === "gauges" && ATLAS.rain.percents.length > 0 && [heading(say("How often the rain falls short")), shortfallTable(place, window)],
  ];
}

function futurePart(place, state) {
  const [scenario, window] = [scenarioOf(state), ATLAS.rain && windowOf(state)];
  if (!scenario || !dryAt(place, window, 0, state.scenario)) return [];
  return [
    heading(say("Dry totals, {season}. Scenario: {scenario}", { scenario: scenarioName(scenario), season: window.season })),
    soft(whatTheScenarioIs(scenario)), futureTable(place, window, scenario),
  ];
}

function stateInWords({ stale, in_drought: inDrought, after_gap: afterGap, ...now }) {
  const month = monthName(now.as_of);
  if (inDrought === null) return say("A gap hides whether there was a drought in {month}.", { month });
  if (!inDrought) return say("In {month} there was no drought here.", { month });
  const gaps = { month, since: monthName(now.since), magnitude: number(now.magnitude), mm: millimetres(now.deficit_mm), rarity: now.rarity, range: now.rarity_range };
  return sentences(
    afterGap ? say("In {month} there had been a drought here since {since} or, as a gap hides its start, longer.", gaps)
      : say("In {month} there had been a drought here since {since}.", gaps),
    say("So far it is {mm} mm of rain short, with a magnitude of {magnitude}.", gaps),
    now.rarity && (now.rarity_range ? say("Its return period is {rarity} (90% range {range}).", gaps) : say("Its return period is {rarity}.", gaps)));
}

function presentPart(place) {
  const { now, worseByHeat } = place;
  if (!now) return [];
  const rows = [["SPI", ...STANDARD_SCALES.map((n) => number(now[`spi_${n}`]))]];
  if (place.spei) rows.push(["SPEI", ...STANDARD_SCALES.map((n) => number(indexAt(place, ATLAS.months.indexOf(now.month), n, "spei")))]);
  return [
    heading(now.stale ? say("At the end of its record") : say("Now")),
    now.stale && warning(say("Stale: the record ends in {month}.", { month: now.month })),
    html("p", {}, stateInWords(now)),
    now.suspect_zeros && warning(say("It includes months of no rain that may be missing readings.")),
    table("now", [say("Months to {month}", { month: now.month }), ...STANDARD_SCALES.map(String)], rows),
    worseByHeat && warning(say("Heat makes it drier than rain alone shows: see {indexes}.",
      { indexes: worseByHeat.map((scale) => indexName("spei", scale)).join(COMMA) })),
  ];
}

function outlookPart(place) {
  if (!place.outlook) return [];
  const fan = fanChart(place);
  return [
    heading(say("What comes next: SPI-{scale}", { scale: ATLAS.scale })), fan,
    soft(sentences(fan && say("The dark band holds half of the outcomes, and the light band nine in ten."), ATLAS.phrases.notAForecast)),
    outlookTable(place),
    soft(sentences(say("The rain needed brings the SPI of that month to 0. The chance also counts an earlier end."), ATLAS.phrases.whatAnEndMeans)),
  ];
}

function monthPart(place, { month }) {
  const rows = INDEXES.map((index) => [index.toUpperCase(), ...ATLAS.scales.map((months) => number(indexField(month, months, index)(place)))]);
  return [heading(monthName(ATLAS.months[month])), table("spi", [say("Months of rain"), ...ATLAS.scales.map(String)], rows)];
}

function historyPart(place, state) {
  const scale = state.view === "spi" ? state.scale : ATLAS.scale;
  const indexes = INDEXES.filter((index) => seriesOf(place, scale, index).length);
  return [
    indexes.map((index) => [heading(say("{index} history", { index: indexName(index, scale) })), indexChart(place, scale, index)]),
    indexes.some((index) => seriesOf(place, scale, index).includes(null, scale)) && soft(say("Grey marks the months without a value.")),
    place.droughts && [heading(say("Worst droughts, by SPI-{scale}", { scale: ATLAS.scale })), droughtTable(place.droughts)],
  ];
}

const trendPart = ({ trends }) => (trends ? [heading(say("Trends of the rain")), trendTable(trends)] : []);

function levelPart(place, state) {
  if (place.levels) return [levelHeading(state), levelTable(place, state)];
  return kindOf(place) === "gauges" ? [heading(say("No design droughts")), html("p", {}, place.reason)] : [];
}

// What the map shows comes first.
const PARTS = [futurePart, dryPart, presentPart, outlookPart, levelPart, historyPart, trendPart];
const FIRST_PARTS = {
  rain: [], levels: [levelPart, historyPart], spi: [monthPart, historyPart], outlook: [presentPart, outlookPart],
  trends: [trendPart], regions: [levelPart, historyPart],
};
const partsOf = (place, state) => [...new Set([...FIRST_PARTS[state.view], ...PARTS])].map((part) => part(place, state));

// A short record has no dry totals, but its mean shapes the map around it.
function annualPart(gauge, state, open) {
  const { annual } = gauge;
  if (!annual) return [];
  const gaps = { mean: millimetres(annual.mean_mm), expected: millimetres(annual.expected_mm) };
  const isShort = ATLAS.rain && !hasWindow(gauge, windowOf(state));
  const [{ gauge: cell, km } = {}] = nearestGauges(gauge, ATLAS.cells, 1);
  const isOnMap = cell && 1000 * km < L.latLng(cell.corners[0]).distanceTo(cell.corners[2]);
  return [
    annual.disagrees && warning(say("Its mean of {mean} mm a year disagrees with the {expected} mm that its neighbours suggest. The map believes the gauge.", gaps)),
    isShort && html("p", {}, sentences(say("Its mean of {mean} mm a year shapes the map.", gaps),
      isOnMap && link(say("See the map's dry totals here."), () => open({ place: cell })))),
  ];
}

function gaugePanel(gauge, state, open) {
  const title = html("h2", {}, gaugeTitle(gauge));
  if (!gauge.levels && !gauge.spi && gauge.rainColumn === undefined) {
    return [title, gauge.annual ? annualPart(gauge, state, open) : warning(say("Left out")), html("p", {}, gauge.reason)];
  }
  const region = REGION_BY_NAME.get(gauge.region);
  return [
    title,
    soft(region && [link(regionTitle(region), () => open({ region })), " · "],
      gauge.first_year && say("Record {first} to {last}", { first: gauge.first_year, last: gauge.last_year })),
    gauge.has_break && warning(say("This record has a break. See tables/quality.csv before relying on it.")),
    annualPart(gauge, state, open),
    partsOf(gauge, state),
  ];
}

function areaPanel(area, state) {
  const about = [html("h2", {}, area.name), soft(`${area.layer} · ${millimetres(area.km2)} km²`)];
  if (!area.years) return [about, warning(area.reason)];
  const roughly = (mm) => millimetres(mm && +mm.toPrecision(3));
  const mean = { mean: roughly(area.mean_mm), lower: roughly(area.lower_mm), upper: roughly(area.upper_mm) };
  return [
    about,
    html("p", { id: "basis" }, sentences(
      sayCount("Its rain rests on {n} gauge in a usual month.", "Its rain rests on {n} gauges in a usual month.", area.gauges),
      sayCount("{n} gauge stands inside it.", "{n} gauges stand inside it.", area.gauges_inside),
      area.lower_mm !== null && say("Its mean is {mean} mm a year (90% interval {lower} to {upper}).", mean))),
    area.reason && warning(sentences(say("It has no present drought and no outlook."), area.reason)),
    partsOf(area, state),
  ];
}

function placePanel(place, state, open) {
  const withResult = { levels: LEVEL_GAUGES, rain: ATLAS.rain && gaugesWith(windowOf(state)) }[state.view];
  const [nearest] = nearestGauges(place, withResult ?? ATLAS.gauges.filter((gauge) => gauge.spi), 1);
  const levels = place.levels && [heading(state.estimates ? say("Regional estimates") : say("Design droughts")), levelTable(place, state)];
  const totals = [futurePart(place, state), dryPart(place, state)];
  return [
    html("h2", {}, place.name ?? say("Where you clicked")),
    soft(sentences(
      nearest && say("The nearest gauge with a result is {gauge}, {km} km away.",
        { gauge: link(nearest.gauge.name, () => open({ gauge: nearest.gauge })), km: nearest.km.toFixed(1) }),
      nearest?.km > ATLAS.reachKm && say("No estimate is given beyond {km} km.", { km: ATLAS.reachKm }),
      typeof place.elevation_m === "number" && say("The estimates are for a height of {height} m.", { height: amount(place.elevation_m) }))),
    state.view === "spi" && monthPart(place, state),
    state.view === "levels" ? [levels, totals] : [totals, levels],
  ];
}

function regionPanel(region, state, open) {
  const { tests, record } = region;
  const holder = GAUGE_BY_ID.get(record.station_id);
  const rows = tests.map((test) => [capital(word(test.variable)), number(test.h1), verdict(test.verdict), test.distribution.toUpperCase()]);
  const curveTitle = (name) => say("{variable} ({unit}) by return period (years)", { variable: capital(word(name)), unit: unitOf(name) });
  return [
    html("h2", {}, regionTitle(region)),
    soft(gaugeCount(tests[0].stations), " · ", sayCount("{n:,} drought", "{n:,} droughts", tests[0].events)),
    levelHeading(state), levelTable(region, state),
    heading(say("Tests")), table("tests", ["", "H1", say("Verdict"), say("Curve")], rows),
    tests.map((test) => {
      const remarks = sentences(test.note, test.discordant && say("Discordant gauges: {n}.", { n: test.discordant })).join("");
      return remarks && soft(say("{name}: {text}", { name: capital(word(test.variable)), text: remarks }));
    }),
    ATLAS.variables.map((name, i) => [heading(curveTitle(name)), curveChart(region.curves[i], curveTitle(name))]),
    soft(say("The solid line is the design level, the dashed line the regional estimate, and the band the 90% interval.")),
    heading(say("Record drought, at {gauge}", { gauge: link(holder.name, () => open({ gauge: holder })) })),
    droughtTable([record]),
    holder.has_break && soft(say("That gauge's record has a break, which may distort this drought.")),
  ];
}

const PANELS = { gauge: gaugePanel, area: areaPanel, region: regionPanel, place: placePanel };

function panelContent(state, open, update) {
  const [[kind, selected] = []] = Object.entries(state.selected);
  if (!selected) return OVERVIEWS[state.view](state, open, update);
  const back = html("div", { class: "back" }, link(say("← Overview"), () => open({})),
    link(say("Save as CSV"), () => download(state.selected)));
  return [back, PANELS[kind](selected, state, open)];
}
