// All figures of one place as a CSV file, with a row for each figure. Like all result files, it is in English.
const CSV_COLUMNS = ["place", "quantity", "scenario", "months", "end_month", "return_period_years", "date", "value", "lower", "upper", "unit"];

const tenths = (value) => (value === null ? null : +value.toFixed(1));

function futureRows(place, window, { scenario, synthetic }) {
  return ATLAS.rain.periods.flatMap((years, period) => {
    const future = dryAt(place, window, period, scenario);
    const shared = { scenario: synthetic ? `${scenario} (made up)` : scenario, return_period_years: years };
    return future ? [
      { quantity: "dry total", value: tenths(future.mm), lower: future.lower, upper: future.upper, ...shared },
      { quantity: future.unclear ? "change (unclear)" : "change", value: tenths(future.change), unit: "%", ...shared },
    ] : [];
  });
}

function dryRows(place) {
  return (ATLAS.rain?.windows ?? []).flatMap((window) => {
    const totals = ATLAS.rain.periods.map((_, period) => dryAt(place, window, period));
    const shared = { months: window.months, end_month: window.end, unit: "mm" };
    return totals[0] ? [
      { quantity: "mean rain", value: tenths(totals[0].mean), ...shared },
      ...totals.map(({ mm, lower, upper }, period) => ({
        quantity: "dry total", return_period_years: ATLAS.rain.periods[period],
        value: tenths(mm), lower: tenths(lower), upper: tenths(upper), ...shared,
      })),
      ...ATLAS.rain.scenarios.flatMap((scenario) => futureRows(place, window, scenario).map((row) => ({ ...shared, ...row }))),
    ] : [];
  });
}

function levelRows(place) {
  return (place.levels ? ATLAS.variables : []).flatMap((name, variable) => ATLAS.periods.flatMap((years, period) => {
    const { design, estimate, lower, upper } = levelOf(place, variable, period);
    const shared = { months: ATLAS.scale, return_period_years: years, lower, upper, unit: ATLAS.units[name] };
    return [{ quantity: `design ${name}`, value: design, ...shared }, { quantity: `estimated ${name}`, value: estimate, ...shared }];
  }));
}

function outlookRows({ outlook = [] }) {
  return outlook.flatMap((row) => {
    const shared = { months: row.months_ahead, date: row.as_of };
    return [{ quantity: "chance that the drought ends", value: row.chance_ended, unit: "%", ...shared },
      { quantity: "rain needed", value: row.rain_needed_mm, unit: "mm", ...shared }];
  });
}

function trendRows({ trends = [] }) {
  return trends.flatMap((trend, i) => (trend ? [{
    quantity: `trend (${trend.trend})`, months: ATLAS.trends.seasons[i].months, end_month: ATLAS.trends.seasons[i].end,
    value: trend.mm_per_decade, lower: trend.lower_mm, upper: trend.upper_mm, unit: "mm a decade",
  }] : []));
}

function indexRows(place) {
  return INDEXES.flatMap((index) => ATLAS.scales.flatMap((months) => ATLAS.months.flatMap((date, month) => {
    const value = kindOf(place) ? indexAt(place, month, months, index) : indexField(month, months, index)(place);
    return value === null ? [] : [{ quantity: index.toUpperCase(), months, date, value: +value.toFixed(2) }];
  })));
}

function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  // Excel would run a text that starts like a formula.
  return `"${value.replace(/^'*[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"`;
}

function download({ gauge, area, region, place }) {
  const own = gauge ?? area ?? place;
  const name = region ? `Region ${region.name}` : (gauge && gaugeTitle(gauge)) ?? own.name ?? `Cell ${degrees(centreOf(place))}`;
  const rows = region ? levelRows(region) : [dryRows, levelRows, outlookRows, trendRows, indexRows].flatMap((part) => part(own));
  const label = ATLAS.synthetic ? `${name} (synthetic data)` : name;
  const lines = rows.map((row) => CSV_COLUMNS.map((column) => csvCell({ place: label, ...row }[column])).join(","));
  const href = URL.createObjectURL(new Blob([`\ufeff${[CSV_COLUMNS.join(","), ...lines].join("\n")}\n`], { type: "text/csv" }));
  html("a", { href, download: `${label}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
