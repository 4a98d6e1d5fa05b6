// The side panel while nothing is selected: how to read each view, and its main numbers.
const MOST_LISTED = 10;

const gaugeLink = (gauge, open) => link(gauge.name, () => open({ gauge, zoom: true }));
const breakRemark = (gauge) => gauge.has_break && small("has a break");
const regionLink = (region, open) => link(`Region ${region.name}`, () => open({ region, zoom: true }));
const finding = (topic) => ATLAS.findings[topic] && html("p", {}, ATLAS.findings[topic]);

function betweenGaugesRemark({ errorPercent }) {
  return errorPercent !== null && `Between the gauges the mean is interpolated, and is typically off by ${errorPercent}%. `;
}

function rainOverview(state, open) {
  const window = windowOf(state);
  const years = ATLAS.rain.periods[state.rainPeriod];
  const ranked = gaugesWith(window).map((gauge) => ({ gauge, dry: dryAt(gauge, window, state.rainPeriod) }))
    .filter(({ dry }) => dry[state.unit] !== null).sort((a, b) => a.dry[state.unit] - b.dry[state.unit]);
  const ranks = new Map([[0, "lowest"], [ranked.length - 1, "highest"], [(ranked.length - 1) >> 1, "typical"]]);
  const rows = [...ranks].sort(([a], [b]) => a - b).filter(([place]) => ranked[place]).map(([place, rank]) => {
    const { gauge, dry } = ranked[place];
    return [[gaugeLink(gauge, open), small(rank), breakRemark(gauge)], millimetres(dry.mean), ...dryCells(dry)];
  });
  return [
    html("p", {}, `Once in ${years} years on average, the rain of ${window.season} is as low as the map shows, or lower.`),
    table("overview", [counted(ranked.length, "gauge"), ["Mean", small("mm")],
      ["Dry total", small("mm, 90% interval")], ["Share", small("of the mean")]], rows),
    soft("Click a gauge, or any place on the map, for its numbers. ", betweenGaugesRemark(window),
      "No colour class is narrower than the uncertainty."),
    ["Now", "Design drought", "Basis"].map((topic) => ATLAS.findings[topic] && [html("h3", {}, topic), finding(topic)]),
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
      ? "The map shows each region's own estimates. Their differences may be chance: build on the design levels."
      : ATLAS.phrases.whatDesignMeans),
    html("p", {}, "SPI measures each place against its own climate, so a low level does not mean plenty of water.",
      ATLAS.rain && " To compare places, see the dry-year rainfall."),
    html("h3", {}, `${ATLAS.periods[state.period]}-year ${name} (${ATLAS.units[name]})`),
    table("overview", ["", "Design", "Estimate", "90% interval"], rows),
    soft(ATLAS.phrases.whatADroughtIs),
  ];
}

function networkDroughts(update) {
  const rows = ATLAS.networkDroughts.map((drought) => [
    `${drought.rank}. ${drought.start} to ${drought.end}${drought.censored ? "*" : ""}`, drought.magnitude.toFixed(1),
    millimetres(drought.deficit_mm), link(drought.peak_month, () => update({ month: typedMonth(drought.peak_month), scale: ATLAS.scale }))]);
  return rows.length > 0 && [
    html("h3", {}, `The worst droughts of the whole area, by SPI-${ATLAS.scale}`),
    table("network", ["", "Magnitude", "Short, mm", "Peak"], rows),
    soft(ATLAS.phrases.whatANetworkDroughtIs, ATLAS.networkDroughts.some((drought) => drought.censored)
      && " * It touches a gap or an end of the record."),
  ];
}

function spiOverview({ month, scale }, open, update) {
  const meaning = [ATLAS.phrases.whatSpiMeans[scale], " Between the gauges the map weights the nearest that report, and so is smoother than the truth."];
  if (!HAS_LEVELS) {
    return [html("p", {}, meaning),
      soft("A season that is nearly always rainless has no SPI. Click a gauge for its history."), finding("Basis")];
  }
  const { reporting, classes } = ATLAS.droughtClasses[scale];
  const ranges = ["−2 or less", "−2 to −1.5", "−1.5 to −1", "−1 to 0"];
  const rows = classes.map((droughtClass, i) => [
    [html("span", { class: "swatch", style: `background: ${droughtClass.colour}` }), capital(SPI_WORDS[i])],
    ranges[i], percent(droughtClass.percent[month])]);
  return [
    html("h3", {}, `Drought classes in ${monthName(ATLAS.months[month])}`),
    table("classes", ["", `SPI-${scale}`, "Share of the area"], rows),
    soft("Each gauge stands for the land that is nearest to it. ",
      reporting[month] < 100 && `These are shares of the ${percent(reporting[month] ?? 0)} of the area that has a value in this month.`),
    html("h3", {}, "Share of the whole area through time (%)"), classChart(ATLAS.droughtClasses[scale], month),
    soft("Grey is the area without a value. ", meaning),
    networkDroughts(update),
    html("h3", {}, "Worst on record at a gauge"), finding("Worst on record"),
  ];
}

function trendOverview() {
  const { ofArea } = ATLAS.trends;
  return [
    html("h3", {}, "Is it getting drier?"), finding("Is it getting drier?"),
    ofArea && [html("h3", {}, "Over the whole area"), trendTable(ofArea)],
    soft(ATLAS.phrases.whatATrendIs),
  ];
}

function outlookOverview({ ahead }, open) {
  const dry = ATLAS.gauges.filter((gauge) => outlookAt(gauge, ahead))
    .sort((a, b) => b.now.return_period_years - a.now.return_period_years || b.now.magnitude - a.now.magnitude);
  const rows = dry.slice(0, MOST_LISTED).map((gauge) => {
    const row = outlookAt(gauge, ahead);
    const { since, after_gap: afterGap, deficit_mm: deficit } = gauge.now;
    const state = small(`since ${since}${afterGap ? " or earlier" : ""}, ${amount(deficit)} mm short`);
    return [[gaugeLink(gauge, open), state, breakRemark(gauge), gauge.now.suspect_zeros && small("has suspect zeros")],
      chance(row.chance_ended), millimetres(row.rain_needed_mm), millimetres(row.usual_rain_mm)];
  });
  const { asOf } = ATLAS.outlook;
  const when = asOf ? `by ${shortMonth(asOf, ahead)}` : `in ${counted(ahead, "month")}`;
  return [
    finding("Now"),
    soft(`${ATLAS.phrases.whatAnEndMeans} ${ATLAS.phrases.notAForecast}`),
    html("h3", {}, dry.length > MOST_LISTED ? `The ${MOST_LISTED} rarest of these droughts` : "These droughts, the rarest first"),
    table("overview", ["", ["Ends", small(when)], ["Needs", small("mm")], ["Usual", small("mm")]], rows),
    soft(`The rain that it needs, and the usual rain, are those of ${monthsThatCount(asOf, ahead)}.`),
  ];
}

function regionOverview(state, open) {
  const rows = ATLAS.regions.map((region) => {
    const test = region.tests.find((candidate) => candidate.variable === "magnitude");
    return [regionLink(region, open), String(test.stations), verdict(test.verdict)];
  });
  return [
    html("p", {}, "Gauges of a similar place and climate pool their droughts. Click a region for its tests and curves."),
    table("overview", ["", "Gauges", "Test of magnitude"], rows),
    html("h3", {}, "Do the regions differ?"), Object.values(ATLAS.differences).map((sentence) => html("p", {}, sentence)),
  ];
}

const OVERVIEWS = {
  rain: rainOverview, levels: levelOverview, spi: spiOverview, outlook: outlookOverview,
  trends: trendOverview, regions: regionOverview,
};
