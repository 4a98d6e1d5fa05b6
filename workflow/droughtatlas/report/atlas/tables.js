// The tables of the side panel.
const LONGEST_PERIOD = 1000;
const VERDICT_TONES = { homogeneous: "good", "possibly heterogeneous": "caution", heterogeneous: "bad" };

const interval = (lower, upper, format) => lower !== null && small(`${format(lower)}–${format(upper)}`);
const verdict = (text) => html("span", { class: VERDICT_TONES[text] ?? "" }, text);
const dryCells = (dry) => [[millimetres(dry.mm), interval(dry.lower, dry.upper, millimetres)], percent(dry.percent)];

function yearsInWords(years) {
  if (years === null) return "–";
  if (years >= LONGEST_PERIOD) return `over ${amount(LONGEST_PERIOD)} years`;
  return years < 2 ? "under 2 years" : `about ${amount(Number(years.toPrecision(2)))} years`;
}

function dryTable(place, window) {
  return table("dry", ["Once in", "Rain, mm", "Of the mean"],
    ATLAS.rain.periods.map((years, period) => [`${years} years`, ...dryCells(dryAt(place, window, period))]));
}

function shortfallTable(gauge, window) {
  const mean = window.mean[gauge.rainColumn];
  return table("shortfall", ["Of the mean", "Rain, mm", "Return period"], ATLAS.rain.percents.map((share, i) =>
    [`${share}% or less`, millimetres((mean * share) / 100), yearsInWords(window.shortfall[i][gauge.rainColumn])]));
}

function levelTable(place, { estimates }) {
  const header = ATLAS.variables.map((name) => [capital(name), small(ATLAS.units[name])]);
  const cell = ({ design, estimate, lower, upper }) => [number(estimates ? estimate : design), interval(lower, upper, number)];
  return table("levels", ["Years", ...header], ATLAS.periods.map((years, period) =>
    [String(years), ...ATLAS.variables.map((_, variable) => cell(levelOf(place, variable, period)))]));
}

function droughtTable(droughts) {
  const rows = droughts.map((drought) => [
    [`${drought.start}${drought.censored ? "*" : ""}${drought.suspect_zeros ? "†" : ""}`, small(`to ${drought.end}`)],
    number(drought.magnitude), amount(Math.round(drought.deficit_mm)), [drought.rarity, small(drought.rarity_range)]]);
  return [
    table("droughts", ["From", "Magnitude", "Short, mm", ["Return period", small("90% range")]], rows),
    droughts.some((drought) => drought.censored)
      && soft("* It touches a gap or an end of the record, and may have been worse."),
    droughts.some((drought) => drought.suspect_zeros) && soft(`† ${capital(ATLAS.phrases.suspectZeros)}.`),
  ];
}

function outlookTable(gauge) {
  return table("outlook", ["By the end of", ["Chance", small("it has ended")], ["Rain needed", small("mm")], ["Usual", small("mm")]], gauge.outlook.map((row) => [
    monthName(row.as_of, row.months_ahead), chance(row.chance_ended),
    [millimetres(row.rain_needed_mm), small(`in ${monthsThatCount(row.as_of, row.months_ahead)}`)], millimetres(row.usual_rain_mm)]));
}

// `trends` has an entry for each season, which is null where the years are too few.
function trendTable(trends) {
  const change = (mm) => signed(mm, 1);
  const rows = trends.map((trend, i) => trend && [
    [ATLAS.trends.seasons[i].season, small(`${trend.first_year} to ${trend.last_year}`)],
    [change(trend.mm_per_decade), small(`${change(trend.lower_mm)} to ${change(trend.upper_mm)}`)],
    signed(trend.percent_per_decade, 1), trend.trend]);
  return table("trends", ["", ["Mm a decade", small("90% interval")], ["%", small("a decade")], "Trend"], rows.filter(Boolean));
}
