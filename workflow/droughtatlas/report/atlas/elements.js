// The places, and the only ways that this page makes elements: text is never parsed as HTML.
const GAUGE_BY_ID = new Map(ATLAS.gauges.map((gauge) => [gauge.id, gauge]));
const LEVEL_GAUGES = ATLAS.gauges.filter((gauge) => gauge.levels);
const HAS_LEVELS = LEVEL_GAUGES.length > 0;
const REGION_BY_NAME = new Map(ATLAS.regions.map((region) => [region.name, region]));
const INDEXES = ATLAS.gauges.some((gauge) => gauge.spei) ? ["spi", "spei"] : ["spi"];
const VIEWS_OF_AREAS = ["rain", "spi", "outlook"];
const MONTH_NAMES = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");
const NO_SPI = -32768;
const ROC_YEAR_ZERO = 1911;

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "onclick") element.addEventListener("click", value);
    else element.setAttribute(name, value);
  }
  element.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function table(id, header, rows) {
  const row = (tag, cells) => html("tr", {}, cells.map((cell) => html(tag, {}, cell)));
  return html("table", { id }, html("thead", {}, row("th", header)),
    html("tbody", {}, rows.map((cells) => row("td", cells))));
}

const link = (text, onclick) => html("button", { type: "button", class: "link", onclick }, text);
const heading = (text) => html("h3", {}, text);
const soft = (...text) => html("p", { class: "soft" }, text);
const number = (value) => (value === null ? "–" : value.toFixed(2));
const small = (text) => text && html("small", {}, text);
const amount = (value) => (value === null ? "–" : value.toLocaleString("en"));
const millimetres = (mm) => amount(mm === null ? null : +mm.toFixed(mm < 10 ? 1 : 0));
const percent = (value) => (value === null ? "–" : `${Math.round(value)}%`);
const gaugeCount = (n) => sayCount("{n:,} gauge", "{n:,} gauges", n);
const monthCount = (n) => sayCount("{n:,} month", "{n:,} months", n);
const yearCount = (years) => say("{number} years", { number: years });
const span = (low, high) => say("{low} to {high}", { low, high });
const signed = (value, digits = 0) => (value === null ? "–" : `${value < 0 ? "−" : "+"}${Math.abs(value).toFixed(digits)}`);
const signedPercent = (value) => (value === null ? "–" : `${signed(value)}%`);
const capital = (text) => text[0].toUpperCase() + text.slice(1);
const unitOf = (variable) => word(ATLAS.units[variable]);
const indexName = (index, scale) => `${index.toUpperCase()}-${scale}`;
const scenarioName = ({ scenario, synthetic }) => (synthetic ? say("{name} (made up)", { name: scenario }) : scenario);
const gaugeTitle = (gauge) => (gauge.name === gauge.id ? gauge.id : `${gauge.name} (${gauge.id})`);

// The areas that the map colours, and the selection that opens a gauge, an area or a listed point.
const areasOf = ({ layer, view }) => ATLAS.areas.filter((area) => area.layer === layer && VIEWS_OF_AREAS.includes(view));
const selecting = (place) => ({ [{ gauges: "gauge", areas: "area" }[kindOf(place)] ?? "place"]: place });

// A chance that was counted in some tens of years is never shown as certain.
function chance(value) {
  if (value > 95) return say("over 95%");
  return value !== null && value < 5 ? say("under 5%") : percent(value);
}

// The numbers of one return level. A place between the gauges has no bounds.
function levelOf(place, variable, period) {
  const [design = null, estimate = null, lower = null, upper = null] = place.levels?.[variable][period] ?? [];
  return { design, estimate, lower, upper };
}

// A place's SPI or SPEI from its first month on, with null in a gap. It is unpacked when first needed.
function seriesOf(place, scale, index) {
  const { byScale = {} } = place[index] ?? {};
  if (typeof byScale[scale] === "string") {
    const bytes = new DataView(Uint8Array.from(atob(byScale[scale]), (letter) => letter.charCodeAt(0)).buffer);
    const hundredths = Array.from({ length: bytes.byteLength / 2 }, (_, i) => bytes.getInt16(2 * i));
    byScale[scale] = hundredths.map((value) => (value === NO_SPI ? null : value / 100));
  }
  return byScale[scale] ?? [];
}

const indexAt = (place, month, scale, index) => seriesOf(place, scale, index)[month - place[index]?.from] ?? null;

// The place among ATLAS.months of a typed date: 2021-05, 5/2021, May 2021, or in ROC years 110/5.
// It is -1 for a text that is no month, or none of the record.
function typedMonth(text) {
  const plain = text.normalize("NFKC").toLowerCase().replace(/^\s*(\d{3,4})(\d\d)\s*$/, "$1-$2");
  const named = MONTH_NAMES.findIndex((name) => plain.includes(name));
  const numbers = (plain.match(/\d+/g) ?? []).map(Number);
  const ordered = named < 0 ? numbers : [Math.max(...numbers), named + 1];
  const [year, month] = ordered.length === 2 && ordered[0] <= 12 ? ordered.reverse() : ordered;
  if (!(year > 31 && month >= 1 && month <= 12)) return -1;
  const label = `${year < 1000 ? year + ROC_YEAR_ZERO : year}-${String(month).padStart(2, "0")}`;
  // Where a step is several months, it goes by its last.
  return label.slice(0, 4) < ATLAS.months[0].slice(0, 4) ? -1 : ATLAS.months.findIndex((last) => last >= label);
}

// "2025-12" as "December 2025", or the month so many `ahead` of it.
function monthName(label, ahead = 0) {
  const months = 12 * Number(label.slice(0, 4)) + Number(label.slice(5)) - 1 + ahead;
  return say("{month} {year}", { month: ATLAS.phrases.months[months % 12], year: Math.floor(months / 12) });
}

const shortMonth = (label, ahead) => ATLAS.phrases.months.at((Number(label.slice(5)) - 1 + ahead) % 12).slice(0, 3);

// The months still to come that count in the SPI `ahead` months on, as in "Jan–Mar".
// `asOf` is null for gauges whose last readings are of different months.
function monthsThatCount(asOf, ahead) {
  const ends = [...new Set([Math.max(1, ahead - ATLAS.scale + 1), ahead])];
  if (asOf) return ends.map((month) => shortMonth(asOf, month)).join("–");
  return sayCount("month {numbers} after the last reading", "months {numbers} after the last reading", ends.length, { numbers: ends.join("–") });
}

// A round step that cuts `length` into at most `parts`.
function roundStep(length, parts) {
  const power = 10 ** Math.floor(Math.log10(length / parts));
  return power * [1, 2, 2.5, 3, 5, 10].find((step) => length / (step * power) <= parts);
}
