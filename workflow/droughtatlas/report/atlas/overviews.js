// The side panel while nothing is selected: how to read each view, and its main numbers.
const MOST_LISTED = 10;

const placeLink = (place, open) => link(place.name, () => open({ ...selecting(place), zoom: true }));
const breakRemark = (gauge) => gauge.has_break && small(say("has a break"));
const regionTitle = ({ name }) => say("Region {name}", { name });
const regionLink = (region, open) => link(regionTitle(region), () => open({ region, zoom: true }));
const finding = (topic) => ATLAS.findings[topic] && html("p", {}, ATLAS.findings[topic].text);
const titledFinding = (topic) => ATLAS.findings[topic] && [heading(ATLAS.findings[topic].title), finding(topic)];

// The places that have a value, the lowest first.
function ranked(places, valueOf) {
  return places.filter((place) => valueOf(place) !== null).sort((a, b) => valueOf(a) - valueOf(b));
}

function areasLeftOut(state, shown, open) {
  const links = areasOf(state).filter((area) => !shown.includes(area)).map((area) => placeLink(area, open));
  return links.length > 0 && soft(say("No value here: {areas}. Click one for the reason.", {
    areas: html("span", {}, links.map((own, i) => [i > 0 && COMMA, own])),
  }));
}

function whatTheScenarioIs({ models, baseline, future, synthetic }) {
  return sentences(
    models > 0
      ? sayCount("The record is changed as {n} climate model changes from {baseline} to {future}.",
        "The record is changed as {n} climate models change from {baseline} to {future}. The figures are their median.", models, { baseline, future })
      : say("The record is changed by a stated amount. This is not a forecast."),
    synthetic && say("This scenario is made up."));
}

function rainOverview(state, open) {
  const [window, scenario] = [windowOf(state), scenarioOf(state)];
  const dryOf = (place) => dryAt(place, window, state.rainPeriod, state.scenario);
  const places = ranked(state.layer ? areasOf(state) : gaugesWith(window), (place) => dryOf(place)?.[state.unit] ?? null);
  const ranks = new Map([[0, say("lowest")], [places.length - 1, say("highest")], [(places.length - 1) >> 1, say("typical")]]);
  const rows = places.map((place, i) => {
    if (!state.layer && !ranks.has(i)) return null;
    const [dry, name] = [dryOf(place), [placeLink(place, open), !state.layer && small(ranks.get(i)), breakRemark(place)]];
    return scenario ? [name, totalCell(dry), changeCell(dry), yearsInWords(dry.years)] : [name, millimetres(dry.mean), ...dryCells(dry)];
  });
  const total = [say("Dry total"), small(say("mm, 90% interval"))];
  const header = scenario ? [total, say("Change"), say("Today's total comes once in")] : [[say("Mean"), small(say("mm"))], total, say("Of the mean")];
  const gaps = { years: ATLAS.rain.periods[state.rainPeriod], season: window.season };
  return [
    scenario ? html("p", {}, whatTheScenarioIs(scenario))
      : html("p", {}, say("Once in {years} years on average, the rain of {season} is as low as the map shows, or lower.", gaps)),
    table("overview", [state.layer ? say("Driest first") : gaugeCount(places.length), ...header], rows.filter(Boolean)),
    areasLeftOut(state, places, open),
    soft(sentences(
      state.layer ? say("Click an area for its numbers.") : say("Click a gauge, or any place on the map, for its numbers."),
      !state.layer && window.errorPercent !== null
        && say("Between the gauges the mean is estimated, and is typically off by {percent}%.", { percent: window.errorPercent }))),
    !scenario && ["Now", "Design drought", "Basis"].map(titledFinding),
  ];
}

function levelOverview(state, open) {
  const name = ATLAS.variables[state.variable];
  const rows = ATLAS.regions.map((region) => {
    const { design, estimate, lower, upper } = levelOf(region, state.variable, state.period);
    return [regionLink(region, open), number(design), number(estimate), `${number(lower)}–${number(upper)}`];
  });
  return [
    html("p", { id: "differences" }, ATLAS.differences[name]),
    html("p", {}, state.estimates
      ? say("The map shows each region's own estimates. Their differences may be chance: build on the design levels.")
      : ATLAS.phrases.whatDesignMeans),
    html("p", {}, sentences(say("SPI measures each place against its own climate, so a low level does not mean plenty of water."),
      ATLAS.rain && say("To compare places, see the dry-year rainfall."))),
    heading(say("{years}-year {variable} ({unit})", { years: ATLAS.periods[state.period], variable: word(name), unit: unitOf(name) })),
    table("overview", ["", say("Design"), say("Estimate"), say("90% interval")], rows),
    soft(sentences(ATLAS.phrases.whatADroughtIs, ATLAS.phrases.whatSpiMonthsAre)),
  ];
}

function networkDroughts(update) {
  const rows = ATLAS.networkDroughts.map((drought) => [
    `${drought.rank}. ${span(drought.start, drought.end)}${drought.censored ? "*" : ""}`, drought.magnitude.toFixed(1),
    millimetres(drought.deficit_mm), link(drought.peak_month, () => update({ month: typedMonth(drought.peak_month), scale: ATLAS.scale }))]);
  return rows.length > 0 && [
    heading(say("The worst droughts of the whole area, by SPI-{scale}", { scale: ATLAS.scale })),
    table("network", ["", say("Magnitude"), say("Short, mm"), say("Peak")], rows),
    soft(sentences(ATLAS.phrases.whatANetworkDroughtIs,
      ATLAS.networkDroughts.some((drought) => drought.censored) && say("* It touches a gap or an end of the record."))),
  ];
}

function areasInMonth(state, open) {
  const { month, scale, index } = state;
  if (!areasOf(state).some((area) => seriesOf(area, scale, index).length)) {
    return warning(say("Areas have only the standard monthly index over 1, 3, 6 and 12 months, and only with a long record."));
  }
  const areas = ranked(areasOf(state), (area) => indexAt(area, month, scale, index));
  const rows = areas.map((area) => [placeLink(area, open), ...INDEXES.map((own) => number(indexAt(area, month, scale, own)))]);
  return [table("overview", [say("Driest first"), ...INDEXES.map((own) => indexName(own, scale))], rows), areasLeftOut(state, areas, open)];
}

function droughtClasses({ month, scale }) {
  const { reporting, classes } = ATLAS.droughtClasses[scale];
  const ranges = [say("−2 or less"), span("−2", "−1.5"), span("−1.5", "−1"), span("−1", "0")];
  const rows = classes.map((droughtClass, i) => [
    [html("span", { class: "swatch", style: `background: ${droughtClass.colour}` }), capital(SPI_WORDS[i])],
    ranges[i], percent(droughtClass.percent[month])]);
  return [
    heading(say("Drought classes in {month}", { month: monthName(ATLAS.months[month]) })),
    table("classes", ["", indexName("spi", scale), say("Share of the area")], rows),
    soft(sentences(say("Each gauge stands for the land that is nearest to it."), reporting[month] < 100
      && say("These are shares of the {share} of the area that has a value in this month.", { share: percent(reporting[month] ?? 0) }))),
    heading(say("Share of the whole area through time (%)")), classChart(ATLAS.droughtClasses[scale], month),
    soft(say("Grey is the area without a value.")),
  ];
}

function spiOverview(state, open, update) {
  const meaning = soft(sentences(ATLAS.phrases.whatSpiMeans[state.scale],
    state.index === "spei" && say("SPEI says the same of the rain less what could evaporate, and so also feels the heat."),
    !state.layer && say("Between the gauges the map weights the nearest that report, and so is smoother than the truth.")));
  return [
    state.layer && areasInMonth(state, open),
    meaning,
    HAS_LEVELS ? [droughtClasses(state), networkDroughts(update), titledFinding("Worst at a gauge")]
      : [soft(say("A season that is nearly always rainless has no SPI. Click a gauge for its history.")), finding("Basis")],
  ];
}

function trendOverview() {
  const { ofArea } = ATLAS.trends;
  return [
    titledFinding("Is it getting drier?"),
    ofArea && [heading(say("Over the whole area")), trendTable(ofArea)],
    soft(ATLAS.phrases.whatATrendIs),
  ];
}

function outlookOverview(state, open) {
  const { ahead, layer } = state;
  const dry = (layer ? areasOf(state) : ATLAS.gauges).filter((place) => outlookAt(place, ahead))
    .sort((a, b) => b.now.return_period_years - a.now.return_period_years || b.now.magnitude - a.now.magnitude);
  const rows = dry.slice(0, layer ? dry.length : MOST_LISTED).map((place) => {
    const [row, { now }] = [outlookAt(place, ahead), place];
    const gaps = { since: now.since, mm: millimetres(now.deficit_mm) };
    const soFar = now.after_gap ? say("since {since} or earlier, {mm} mm short", gaps) : say("since {since}, {mm} mm short", gaps);
    return [[placeLink(place, open), small(soFar), breakRemark(place), now.suspect_zeros && small(say("has suspect zeros"))],
      chance(row.chance_ended), millimetres(row.rain_needed_mm), millimetres(row.usual_rain_mm)];
  });
  const header = ["", say("Chance to end"), [say("Needs"), small(say("mm"))], [say("Usual"), small(say("mm"))]];
  return [
    finding("Now"), finding("The present drought"),
    soft(sentences(ATLAS.phrases.whatAnEndMeans, ATLAS.phrases.notAForecast)),
    rows.length === 0 ? html("p", {}, say("None of these places is known to be in drought.")) : [
      heading(dry.length > rows.length ? say("The {n} rarest of these droughts", { n: rows.length }) : say("These droughts, the rarest first")),
      table("overview", header, rows),
      soft(say("The chance is for an end {deadline}. The rain that it needs, and the usual rain, are those of {months}.",
        { deadline: ATLAS.outlook.deadlines[ahead], months: monthsThatCount(ATLAS.outlook.asOf, ahead) })),
    ],
  ];
}

function regionOverview(state, open) {
  const rows = ATLAS.regions.map((region) => {
    const test = region.tests.find((candidate) => candidate.variable === "magnitude");
    return [regionLink(region, open), String(test.stations), verdict(test.verdict)];
  });
  return [
    html("p", {}, say("Gauges of a similar place and climate pool their droughts. Click a region for its tests and curves.")),
    table("overview", ["", say("Gauges"), say("Test of magnitude")], rows),
    heading(say("Do the regions differ?")), Object.values(ATLAS.differences).map((sentence) => html("p", {}, sentence)),
  ];
}

const OVERVIEWS = {
  rain: rainOverview, levels: levelOverview, spi: spiOverview, outlook: outlookOverview,
  trends: trendOverview, regions: regionOverview,
};
