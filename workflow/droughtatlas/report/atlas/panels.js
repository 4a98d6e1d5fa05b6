// The side panel for a gauge, a region or a place between the gauges. `open` shows another of them.
const levelHeading = ({ estimates }) => (estimates ? "Regional estimates" : "Design droughts");

function dryPart(place, state) {
  const window = ATLAS.rain && windowOf(state);
  const dry = window && dryAt(place, window, 0);
  const isGauge = "id" in place;
  if (!dry) return window && isGauge ? soft(`It has too few complete years of ${window.season} for dry totals.`) : [];
  return [
    html("h3", {}, `Dry totals, ${window.season}`),
    soft(`The mean is ${millimetres(dry.mean)} mm. `, isGauge ? "Small figures are 90% intervals." : betweenGaugesRemark(window)),
    dryTable(place, window),
    isGauge && ATLAS.rain.percents.length > 0 && [html("h3", {}, "How often the rain falls short"), shortfallTable(place, window)],
  ];
}

function presentPart({ now }) {
  if (!now) return [];
  const tense = now.stale ? "was" : "is";
  const range = now.rarity_range ? ` (90% range ${now.rarity_range})` : "";
  const drought = () => `${now.stale ? "had" : "has"} been in drought since ${monthName(now.since)}${now.after_gap ? " or, as a gap hides its start, longer" : ""}, with a magnitude of `
    + `${number(now.magnitude)} and a return period of ${now.rarity} so far${range}`
    + (now.deficit_mm === undefined ? "" : `. It is ${amount(now.deficit_mm)} mm of rain short`);
  return [
    html("h3", {}, now.stale ? "At the end of its record" : "Now"),
    now.stale && html("p", { class: "stale" }, `Stale: the record ends in ${now.month}.`),
    html("p", {}, now.in_drought === null
      ? `A gap hides whether the gauge ${tense} in drought in ${monthName(now.as_of)}.`
      : `In ${monthName(now.as_of)} the gauge ${now.in_drought ? drought() : `${tense} not in drought`}.`),
    now.suspect_zeros && html("p", { class: "stale" }, `${capital(ATLAS.phrases.suspectZeros)}.`),
    table("now", [`Months to ${now.month}`, "1", "3", "6", "12"], [["SPI", ...[1, 3, 6, 12].map((n) => number(now[`spi_${n}`]))]]),
  ];
}

function outlookPart(gauge) {
  if (!gauge.outlook) return [];
  return [
    html("h3", {}, `What comes next: SPI-${ATLAS.scale}`), fanChart(gauge),
    soft("The dark band holds half of the outcomes, and the light band nine in ten. ", ATLAS.phrases.notAForecast),
    outlookTable(gauge),
    soft("The rain needed brings the SPI of that month to 0. The chance also counts an earlier end. ", ATLAS.phrases.whatAnEndMeans),
  ];
}

function monthPart(place, { month }) {
  const values = ATLAS.scales.map((months) => number(spiField(month, months)(place)));
  return [html("h3", {}, `SPI in ${monthName(ATLAS.months[month])}`),
    table("spi", ["Months of rain", ...ATLAS.scales.map(String)], [["SPI", ...values]])];
}

function historyPart(place, state) {
  const scale = state.view === "spi" ? state.scale : ATLAS.scale;
  if (!place.spi?.[scale]) return [];
  return [
    html("h3", {}, `SPI-${scale} history`), spiChart(place, scale),
    spiSeries(place, scale).includes(null) && soft("Grey marks the months without an SPI."),
    place.droughts && [html("h3", {}, `Worst droughts, by SPI-${ATLAS.scale}`), droughtTable(place.droughts)],
  ];
}

const trendPart = ({ trends }) => (trends ? [html("h3", {}, "Trends of the rain"), trendTable(trends)] : []);

function levelPart(gauge, state) {
  if (!gauge.levels) return [html("h3", {}, "No design droughts"), html("p", {}, gauge.reason)];
  return [html("h3", {}, `${levelHeading(state)}, with 90% intervals`), levelTable(gauge, state)];
}

// What the map shows comes first.
const PARTS = [dryPart, presentPart, outlookPart, levelPart, historyPart, trendPart];
const FIRST_PARTS = {
  rain: [], levels: [levelPart, historyPart], spi: [monthPart, historyPart], outlook: [presentPart, outlookPart],
  trends: [trendPart], regions: [levelPart, historyPart],
};
const partsOf = (view) => [...new Set([...FIRST_PARTS[view], ...PARTS])];

function gaugePanel(gauge, state, open) {
  const title = html("h2", {}, gaugeTitle(gauge));
  if (!gauge.levels && !gauge.spi && gauge.rainColumn === undefined) {
    return [title, html("p", { class: "stale" }, "Left out"), html("p", {}, gauge.reason)];
  }
  const region = REGION_BY_NAME.get(gauge.region);
  return [
    title,
    soft(region && [link(`Region ${region.name}`, () => open({ region })), " · "],
      gauge.first_year && `Record ${gauge.first_year} to ${gauge.last_year}`),
    gauge.has_break && html("p", { class: "stale" }, "This record has a break. See tables/quality.csv before relying on it."),
    ...partsOf(state.view).map((part) => part(gauge, state)),
  ];
}

function placePanel(place, state, open) {
  const byLevels = state.view === "levels";
  const withResult = { levels: LEVEL_GAUGES, rain: ATLAS.rain && gaugesWith(windowOf(state)) }[state.view];
  const [nearest] = nearestGauges(place, withResult ?? ATLAS.gauges.filter((gauge) => gauge.spi), 1);
  const levels = place.levels ? [html("h3", {}, levelHeading(state)), levelTable(place, state)] : [];
  return [
    html("h2", {}, place.name ?? "Where you clicked"),
    nearest && soft("The nearest gauge with a result is ", link(nearest.gauge.name, () => open({ gauge: nearest.gauge })),
      `, ${nearest.km.toFixed(1)} km away.`, nearest.km > ATLAS.reachKm && ` No estimate is given beyond ${ATLAS.reachKm} km.`),
    state.view === "spi" && monthPart(place, state),
    ...(byLevels ? [levels, dryPart(place, state)] : [dryPart(place, state), levels]),
  ];
}

function regionPanel(region, state, open) {
  const { tests, record } = region;
  const holder = GAUGE_BY_ID.get(record.station_id);
  const rows = tests.map((test) => [capital(test.variable), number(test.h1), verdict(test.verdict), test.distribution.toUpperCase()]);
  return [
    html("h2", {}, `Region ${region.name}`),
    soft(`${counted(tests[0].stations, "gauge")} · ${counted(tests[0].events, "drought")}`),
    html("h3", {}, `${levelHeading(state)}, with 90% intervals`), levelTable(region, state),
    html("h3", {}, "Tests"), table("tests", ["", "H1", "Verdict", "Curve"], rows),
    tests.map((test) => {
      const remarks = [test.note, test.discordant && `Discordant gauges: ${test.discordant}.`].filter(Boolean);
      return remarks.length > 0 && soft(`${capital(test.variable)}: ${remarks.join(" ")}`);
    }),
    ATLAS.variables.map((name, i) => [
      html("h3", {}, `${capital(name)} (${ATLAS.units[name]}) by return period (years)`),
      curveChart(region.curves[i], `${name} by return period`)]),
    soft("The solid line is the design level, the dashed line the regional estimate, and the band the 90% interval."),
    html("h3", {}, "Record drought, at ", link(holder.name, () => open({ gauge: holder }))),
    droughtTable([record]),
    holder.has_break && soft("That gauge's record has a break, which may distort this drought."),
  ];
}

function panelContent(state, open, update) {
  const { gauge, region, place } = state.selected;
  if (!gauge && !region && !place) return OVERVIEWS[state.view](state, open, update);
  const back = html("div", { class: "back" }, link("← Overview", () => open({})),
    link("Save as CSV", () => download(state.selected)));
  if (gauge) return [back, ...gaugePanel(gauge, state, open)];
  return [back, ...(region ? regionPanel(region, state, open) : placePanel(place, state, open))];
}
