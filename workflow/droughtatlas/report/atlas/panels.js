// The side panel: the overview, a gauge, a region or a listed point. `open` shows another of them.
const VERDICT_TONES = { homogeneous: "good", "possibly heterogeneous": "caution", heterogeneous: "bad" };

function withInterval([estimate, lower, upper]) {
  const bounded = estimate !== null && lower !== undefined;
  return [number(estimate), bounded && html("small", {}, `${number(lower)}–${number(upper)}`)];
}

function levelTable(id, levels) {
  const header = ATLAS.variables.map((name) => [capital(name), html("small", {}, ATLAS.units[name])]);
  return table(id, ["Years", ...header],
    ATLAS.periods.map((years, period) => [String(years), ...levels.map((of) => withInterval(of[period]))]));
}

function overviewPanel(state, open) {
  const variable = ATLAS.variables[state.variable];
  const rows = ATLAS.regions.map((region) => {
    const [estimate, lower, upper] = region.levels[state.variable][state.period];
    return [link(`Region ${region.name}`, () => open({ region, zoom: true })), String(region.tests[0].stations),
      number(estimate), `${number(lower)}–${number(upper)}`];
  });
  return [
    ATLAS.findings.map((sentence) => html("p", {}, sentence)),
    html("h3", {}, `${ATLAS.periods[state.period]}-year ${variable} (${ATLAS.units[variable]})`),
    table("overview", ["", "Gauges", "Level", "90% interval"], rows),
    soft(`Click a gauge or a region for more. SPI-${ATLAS.scale} says how unusual the last ${ATLAS.scale} months' `,
      "rain is: 0 is usual, −2 extremely dry. A drought is a run of SPI below 0; its magnitude is the sum of ",
      "that run, and its intensity the mean. The report gives the tests and warnings."),
  ];
}

function presentState(now) {
  const tense = now.stale ? "was" : "is";
  const drought = `${now.stale ? "had" : "has"} been in drought since ${now.since}, with a magnitude of ${number(now.magnitude)} `
    + `and a return period of ${now.rarity} so far`;
  const state = now.in_drought ? drought : `${tense} not in drought`;
  return [
    now.stale && html("p", { class: "stale" }, `Stale: the record ends in ${now.month}.`),
    html("p", {}, now.in_drought === null
      ? `A gap hides whether the gauge ${tense} in drought in ${now.as_of}.`
      : `In ${now.as_of} the gauge ${state}.`),
    table("now", [`Months to ${now.month}`, "1", "3", "6", "12"], [["SPI", ...[1, 3, 6, 12].map((n) => number(now[`spi_${n}`]))]]),
  ];
}

function droughtTable(id, droughts) {
  const rows = droughts.map((drought) => [
    [`${drought.start}${drought.censored ? "*" : ""}`, html("small", {}, `to ${drought.end}`)],
    number(drought.magnitude), Math.round(drought.deficit_mm).toLocaleString("en"), drought.rarity]);
  return [
    table(id, ["From", "Magnitude", "Short, mm", "Return period"], rows),
    droughts.some((drought) => drought.censored)
      && soft("* It touches a gap or an end of the record, and may have been worse."),
  ];
}

function gaugePanel(gauge, open) {
  const title = html("h2", {}, gaugeTitle(gauge));
  if (!gauge.levels) return [title, html("p", { class: "stale" }, "Left out"), html("p", {}, gauge.reason)];
  return [
    title,
    soft(link(`Region ${gauge.region}`, () => open({ region: REGION_BY_NAME.get(gauge.region) })),
      ` · record ${gauge.first_year} to ${gauge.last_year}`),
    presentState(gauge.now),
    html("h3", {}, `SPI-${ATLAS.scale} history`), spiChart(gauge),
    gauge.spi.includes(null) && soft("Grey marks a gap."),
    html("h3", {}, "Return levels, with 90% intervals"), levelTable("levels", gauge.levels),
    html("h3", {}, "Worst droughts"), droughtTable("droughts", gauge.droughts),
  ];
}

function ungauged(place, open) {
  const nearest = GAUGE_BY_ID.get(place.nearest_station);
  return [
    soft("The nearest gauge is ", link(nearest.name, () => open({ gauge: nearest })),
      `, ${place.distance_km.toFixed(1)} km away.`,
      place.distance_km > ATLAS.reachKm && ` No estimate is given beyond ${ATLAS.reachKm} km.`),
    levelTable("ungauged", place.levels),
  ];
}

function regionPanel(region, cell, open) {
  const { tests, record } = region;
  const holder = GAUGE_BY_ID.get(record.station_id);
  const rows = tests.map((test) => [capital(test.variable), number(test.h1),
    html("span", { class: VERDICT_TONES[test.verdict] ?? "" }, test.verdict),
    test.distribution.toUpperCase()]);
  return [
    html("h2", {}, `Region ${region.name}`),
    soft(`Gauges: ${tests[0].stations} · droughts: ${tests[0].events.toLocaleString("en")}`),
    html("h3", {}, "Return levels, with 90% intervals"), levelTable("levels", region.levels),
    html("h3", {}, "Tests"), table("tests", ["", "H1", "Verdict", "Curve"], rows),
    tests.map((test) => {
      const remarks = [test.note, test.discordant && `Discordant gauges: ${test.discordant}.`].filter(Boolean);
      return remarks.length > 0 && soft(`${capital(test.variable)}: ${remarks.join(" ")}`);
    }),
    ATLAS.variables.map((name, i) => [
      html("h3", {}, `${capital(name)} (${ATLAS.units[name]}) by return period (years)`),
      curveChart(region.curves[i], `${name} by return period`)]),
    html("h3", {}, "Record drought, at ", link(holder.name, () => open({ gauge: holder }))),
    droughtTable("droughts", [record]),
    cell && [html("h3", {}, "Estimate where you clicked"), ungauged(cell, open)],
  ];
}

function panelContent(state, open) {
  const { gauge, region, cell, point } = state.selected;
  if (!gauge && !region && !point) return overviewPanel(state, open);
  const back = html("div", { class: "back" }, link("← Overview", () => open({})));
  if (gauge) return [back, ...gaugePanel(gauge, open)];
  if (region) return [back, ...regionPanel(region, cell, open)];
  return [back, html("h2", {}, point.name), ...ungauged(point, open)];
}
