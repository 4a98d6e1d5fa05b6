// The data, and the only ways that this page makes elements: text is never parsed as HTML.
const ATLAS = JSON.parse(document.getElementById("data").textContent);
const GAUGE_BY_ID = new Map(ATLAS.gauges.map((gauge) => [gauge.id, gauge]));
const REGION_BY_NAME = new Map(ATLAS.regions.map((region) => [region.name, region]));

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "onclick") element.addEventListener("click", value);
    else element.setAttribute(name, value);
  }
  element.append(...children.flat(2).filter((child) => child || child === 0));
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
const soft = (...text) => html("p", { class: "soft" }, text);
const number = (value) => (value === null ? "–" : value.toFixed(2));
const capital = (word) => word[0].toUpperCase() + word.slice(1);
const spiAt = (gauge, month) => gauge.spi?.[month - gauge.spiFrom] ?? null;
const gaugeTitle = (gauge) => (gauge.name === gauge.id ? gauge.id : `${gauge.name} (${gauge.id})`);

// A round step that cuts `span` into at most `parts`.
function roundStep(span, parts) {
  const power = 10 ** Math.floor(Math.log10(span / parts));
  return power * [1, 2, 2.5, 3, 5, 10].find((step) => span / (step * power) <= parts);
}
