// The tables of the side panel.
const LONGEST_PERIOD = 1000;
const VERDICT_TONES = { homogeneous: "good", "possibly heterogeneous": "caution", heterogeneous: "bad" };

const interval = (lower, upper, format) => lower !== null && small(`${format(lower)}–${format(upper)}`);
const verdict = (cell) => html("span", { class: VERDICT_TONES[cell] ?? "" }, word(cell));
const totalCell = (dry) => [millimetres(dry.mm), interval(dry.lower, dry.upper, millimetres)];
const dryCells = (dry) => [totalCell(dry), percent(dry.percent)];
const changeCell = (future) => [signedPercent(future.change), future.unclear ? small(say("unclear")) : null];

function yearsInWords(years) {
  if (years === null) return "–";
  if (years >= LONGEST_PERIOD) return say("over {number} years", { number: amount(LONGEST_PERIOD) });
  return years < 2 ? say("under 2 years") : say("about {number} years", { number: amount(Number(years.toPrecision(2))) });
}

function dryTable(place, window) {
  return table("dry", [say("Once in"), say("Rain, mm"), say("Of the mean")],
    ATLAS.rain.periods.map((years, period) => [yearCount(years), ...dryCells(dryAt(place, window, period))]));
}

function futureTable(place, window, { scenario, models }) {
  const futures = ATLAS.rain.periods.map((_, period) => dryAt(place, window, period, scenario));
  const rows = (cells) => futures.map((future, period) => [yearCount(ATLAS.rain.periods[period]), ...(future ? cells(future) : [])]);
  const header = [say("Once in"), say("Rain, mm"), say("Change")];
  if (!kindOf(place)) return table("future", header, rows((future) => [totalCell(future), changeCell(future)]));
  const agreeing = (future) => say("{n} of {total}", { n: future.agreeing, total: models });
  return [
    table("future", [...header, say("Today's total comes once in")], rows((future) => [totalCell(future), changeCell(future), yearsInWords(future.years)])),
    models > 0 && table("models", [say("Once in"), say("The models' range, mm"), say("Agree on the sign")],
      rows((future) => [`${millimetres(future.lowest)}–${millimetres(future.highest)}`, agreeing(future)])),
  ];
}

function shortfallTable(gauge, window) {
  const { mean } = dryAt(gauge, window, 0);
  return table("shortfall", [say("Of the mean"), say("Rain, mm"), say("Return period")], ATLAS.rain.percents.map((share, i) =>
    [say("{share}% or less", { share }), millimetres((mean * share) / 100), yearsInWords(window.shortfall[i][gauge.rainColumn])]));
}

function levelTable(place, { estimates }) {
  const header = ATLAS.variables.map((name) => [capital(word(name)), small(unitOf(name))]);
  const cell = ({ design, estimate, lower, upper }) => [number(estimates ? estimate : design), interval(lower, upper, number)];
  return table("levels", [say("Years"), ...header], ATLAS.periods.map((years, period) =>
    [String(years), ...ATLAS.variables.map((_, variable) => cell(levelOf(place, variable, period)))]));
}

function droughtTable(droughts) {
  const rows = droughts.map((drought) => [
    [`${drought.start}${drought.censored ? "*" : ""}${drought.suspect_zeros ? "†" : ""}`, small(say("to {end}", { end: drought.end }))],
    number(drought.magnitude), amount(Math.round(drought.deficit_mm)), [drought.rarity, small(drought.rarity_range)]]);
  return [
    table("droughts", [say("From"), say("Magnitude"), say("Short, mm"), [say("Return period"), small(say("90% range"))]], rows),
    droughts.some((drought) => drought.censored)
      && soft(say("* It touches a gap or an end of the record, and may have been worse.")),
    droughts.some((drought) => drought.suspect_zeros) && soft(say("† It includes months of no rain that may be missing readings.")),
  ];
}

function outlookTable(place) {
  const header = [say("By the end of"), say("Chance it has ended"), [say("Rain needed"), small(say("mm"))], [say("Usual"), small(say("mm"))]];
  return table("outlook", header, place.outlook.map((row) => [
    monthName(row.as_of, row.months_ahead), chance(row.chance_ended),
    [millimetres(row.rain_needed_mm), small(say("in {months}", { months: monthsThatCount(row.as_of, row.months_ahead) }))],
    millimetres(row.usual_rain_mm)]));
}

// `trends` has an entry for each season, which is null where the years are too few.
function trendTable(trends) {
  const change = (mm) => signed(mm, 1);
  const rows = trends.map((trend, i) => trend && [
    [ATLAS.trends.seasons[i].season, small(span(trend.first_year, trend.last_year))],
    [change(trend.mm_per_decade), small(span(change(trend.lower_mm), change(trend.upper_mm)))],
    signed(trend.percent_per_decade, 1), word(trend.trend)]);
  return table("trends", ["", [say("mm a decade"), small(say("90% interval"))], say("% a decade"), say("Trend")], rows.filter(Boolean));
}
