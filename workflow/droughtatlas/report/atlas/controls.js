// The state of the page, and the controls that change it.
const MOST_MATCHES = 8;
const FRAME_MS = 160;

const byId = (id) => document.getElementById(id);
const periodChoices = (periods) => periods.map((years, i) => [i, `${years} years`]);

// For each selector, its values and their names. The seasons depend on the window.
function choicesOf(state) {
  const { rain, outlook } = ATLAS;
  return {
    ...(HAS_LEVELS && {
      variable: ATLAS.variables.map((name, i) => [i, capital(name)]),
      period: periodChoices(ATLAS.periods),
    }),
    ...(rain && {
      months: [...new Set(rain.windows.map((window) => window.months))].map((months) => [months, counted(months, "month")]),
      end: rain.windows.filter((window) => window.months === state.months).map((window) => [window.end, window.season]),
      rainPeriod: periodChoices(rain.periods),
      unit: [["mm", "Millimetres"], ["percent", "Percent of the mean"]],
    }),
    ...(outlook && {
      ahead: outlook.ahead.map((months) => [months, counted(months, "month")]),
      measure: [["chance_ended", "Chance that it ends"], ["rain_needed_mm", "Rain needed"]],
    }),
  };
}

function openingState() {
  const { rain, outlook } = ATLAS;
  return {
    view: rain ? "rain" : "levels", selected: {},
    months: rain?.headline.months, end: rain?.headline.end, rainPeriod: rain?.headline.period, unit: "mm",
    variable: 0, period: ATLAS.headlinePeriod, estimates: false,
    month: ATLAS.months.length - 1,
    ahead: outlook?.headline, measure: "chance_ended",
  };
}

function startAtlas(map) {
  const lastMonth = ATLAS.months.length - 1;
  const state = openingState();
  const viewButtons = [...document.querySelectorAll("[data-view]")];
  let player = null;

  function showControls() {
    for (const button of viewButtons) button.setAttribute("aria-pressed", button.dataset.view === state.view);
    for (const group of document.querySelectorAll("[data-for]")) group.hidden = group.dataset.for !== state.view;
    for (const key of Object.keys(choicesOf(state))) {
      const choices = choicesOf(state)[key];
      if (!choices.some(([value]) => value === state[key])) [state[key]] = choices.at(-1);
      const select = byId(key);
      const isSame = choices.length === select.length && choices.every(([, name], i) => select[i].text === name);
      if (!isSame) select.replaceChildren(...choices.map(([value, name]) => html("option", { value }, name)));
      select.value = state[key];
    }
    byId("month").value = state.month;
    byId("month-label").textContent = ATLAS.months[state.month];
  }

  function update(changes) {
    Object.assign(state, changes);
    if (state.view !== "spi") play(false);
    showControls();
    layers.draw(state);
    // A gauge's panel is the same in every month, and its links must stay put while the months play.
    if (!("month" in changes && Object.keys(state.selected).length)) {
      byId("panel").replaceChildren(html("div", {}, panelContent(state, open)));
    }
  }

  function open({ zoom, ...selected }) {
    if (zoom) layers.zoomTo(selected);
    update({ selected });
    document.querySelector("aside").scrollTop = 0;
    // On a phone the panel lies below the map, where a tap would seem to do nothing.
    const hidden = byId("panel").getBoundingClientRect().top - 0.6 * innerHeight;
    if (hidden > 0 && matchMedia("(max-width: 760px)").matches) scrollBy({ top: hidden, behavior: "smooth" });
  }

  function play(playing) {
    clearInterval(player);
    const advance = () => (state.month < lastMonth ? update({ month: state.month + 1 }) : play(false));
    player = playing ? setInterval(advance, FRAME_MS) : null;
    byId("play").textContent = playing ? "Pause" : "Play";
    if (playing) update({ month: state.month < lastMonth ? state.month : 0 });
  }

  function find(gauge) {
    byId("matches").replaceChildren();
    open({ gauge, zoom: true });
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

  const missing = { rain: !ATLAS.rain, levels: !HAS_LEVELS, spi: lastMonth < 0, outlook: !ATLAS.outlook, regions: !HAS_LEVELS };
  for (const button of viewButtons) {
    const { view } = button.dataset;
    button.hidden = Boolean(missing[view]);
    // A gauge stays open in every view. A region or a place does not belong to them all.
    button.addEventListener("click", () => update({ view, selected: state.selected.gauge ? state.selected : {} }));
  }
  for (const key of Object.keys(choicesOf(state))) {
    byId(key).addEventListener("change", () => update({ [key]: choicesOf(state)[key][byId(key).selectedIndex][0] }));
  }
  byId("estimates").addEventListener("change", () => update({ estimates: byId("estimates").checked }));
  byId("month").max = lastMonth;
  byId("month").addEventListener("input", () => update({ month: Number(byId("month").value) }));
  byId("play").addEventListener("click", () => play(player === null));
  byId("search").addEventListener("input", search);
  byId("search").addEventListener("keydown", (event) => {
    if (event.key === "Enter" && !event.isComposing) byId("matches").querySelector("button")?.click();
  });

  showControls();
  map.invalidateSize().fitBounds(ATLAS.view, { padding: [14, 14], animate: false });
  const layers = new Layers(map, open);
  map.on("zoomend", () => layers.draw(state));
  update({});
}
