// The state of the page, and the controls that change it.
const MOST_MATCHES = 8;
const FRAME_MS = 160;

function startAtlas(map) {
  const byId = (id) => document.getElementById(id);
  const lastMonth = ATLAS.months.length - 1;
  const state = { view: "levels", variable: 0, period: ATLAS.headlinePeriod, month: lastMonth, selected: {} };
  const viewButtons = [...document.querySelectorAll("[data-view]")];
  map.attributionControl.setPrefix("Leaflet");
  map.fitBounds(ATLAS.view, { padding: [14, 14], animate: false });
  const layers = new Layers(map, open);
  let player = null;

  function update(changes) {
    Object.assign(state, changes);
    if (state.view !== "spi") play(false);
    for (const button of viewButtons) button.setAttribute("aria-pressed", button.dataset.view === state.view);
    byId("month").value = state.month;
    byId("month-label").textContent = ATLAS.months[state.month];
    layers.draw(state);
    if (["selected", "variable", "period"].some((key) => key in changes)) {
      byId("panel").replaceChildren(html("div", {}, ...panelContent(state, open)));
    }
  }

  function open(selected) {
    if (selected.zoom) layers.zoomTo(selected.region);
    update({ selected });
    byId("panel").scrollTop = 0;
    // On a phone the panel lies below the map, where a tap would seem to do nothing.
    const hidden = byId("panel").getBoundingClientRect().top - 0.6 * innerHeight;
    if (hidden > 0 && matchMedia("(max-width: 760px)").matches) scrollBy({ top: hidden, behavior: "smooth" });
  }

  function play(playing) {
    clearInterval(player);
    const advance = () => (state.month < lastMonth ? update({ month: state.month + 1 }) : play(false));
    player = playing ? setInterval(advance, FRAME_MS) : null;
    byId("play").textContent = playing ? "Pause" : "Play";
    if (playing) update({ view: "spi", month: state.month < lastMonth ? state.month : 0 });
  }

  function fillSelector(key, names) {
    byId(key).append(...names.map((name, i) => html("option", { value: i }, name)));
    byId(key).value = state[key];
    byId(key).addEventListener("change", () => update({ view: "levels", [key]: Number(byId(key).value) }));
  }

  function find(gauge) {
    byId("matches").replaceChildren();
    if (gauge.lon !== null && gauge.lat !== null) {
      map.setView([gauge.lat, gauge.lon], Math.max(map.getZoom(), 8), { animate: false });
    }
    open({ gauge });
  }

  function search() {
    // Both spellings of Tai are in everyday use.
    const plain = (text) => text.trim().toLowerCase().normalize("NFKD").replace(/\p{M}/gu, "").replaceAll("臺", "台");
    const wanted = plain(byId("search").value);
    const exact = (gauge) => [gauge.id, gauge.name].map(plain).includes(wanted);
    const found = ATLAS.gauges.filter((gauge) => plain(gaugeTitle(gauge)).includes(wanted))
      .sort((a, b) => exact(b) - exact(a)).slice(0, MOST_MATCHES)
      .map((gauge) => html("li", {}, html("button", { type: "button", onclick: () => find(gauge) }, gaugeTitle(gauge))));
    byId("matches").replaceChildren(...(wanted ? found : []));
    if (wanted && !found.length) byId("matches").append(html("li", { class: "soft" }, "No gauge matches."));
  }

  fillSelector("variable", ATLAS.variables.map(capital));
  fillSelector("period", ATLAS.periods.map((years) => `${years} years`));
  for (const button of viewButtons) button.addEventListener("click", () => update({ view: button.dataset.view }));
  byId("month").max = lastMonth;
  byId("month").addEventListener("input", () => update({ view: "spi", month: Number(byId("month").value) }));
  byId("play").addEventListener("click", () => play(player === null));
  byId("search").addEventListener("input", search);
  byId("search").addEventListener("keydown", (event) => {
    if (event.key === "Enter" && !event.isComposing) byId("matches").querySelector("button")?.click();
  });
  map.on("zoomend", () => {
    layers.draw(state);
    layers.thinNames();
  });
  layers.thinNames();
  update({ selected: {} });
}
