// The state of the page, and the controls that change it.
const MOST_MATCHES = 8;
const FRAME_MS = 160;

const byId = (id) => document.getElementById(id);
const periodChoices = (periods) => periods.map((years, i) => [i, `${years} years`, years]);

// For each selector, its values, their names, and what a link calls them if that is not the value.
// The seasons depend on the window.
function choicesOf(state) {
  const { rain, outlook, trends } = ATLAS;
  return {
    scale: ATLAS.scales.map((months) => [months, `${counted(months, "month")} (SPI-${months})`]),
    ...(trends && { trendSeason: trends.seasons.map(({ season, months, end }, i) => [i, season, `${months}-${end}`]) }),
    ...(HAS_LEVELS && {
      variable: ATLAS.variables.map((name, i) => [i, capital(name), name]),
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

const MISSING_VIEWS = {
  rain: !ATLAS.rain, levels: !HAS_LEVELS, spi: !ATLAS.months.length, outlook: !ATLAS.outlook, trends: !ATLAS.trends, regions: !HAS_LEVELS,
};

function openingState() {
  const { rain, outlook } = ATLAS;
  return {
    view: rain ? "rain" : "levels", selected: {},
    months: rain?.headline.months, end: rain?.headline.end, rainPeriod: rain?.headline.period, unit: "mm",
    variable: 0, period: ATLAS.headlinePeriod, estimates: false,
    month: ATLAS.months.length - 1, scale: ATLAS.scale, trendSeason: 0,
    ahead: outlook?.headline, measure: "chance_ended",
  };
}

function startAtlas(map) {
  const lastMonth = ATLAS.months.length - 1;
  const state = openingState();
  const viewButtons = [...document.querySelectorAll("[data-view]")];
  let [player, addressTimer] = [null, null];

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
    byId("typed-month").value = ATLAS.months[state.month] ?? "";
    byId("estimates").checked = state.estimates;
    byId("month-problem").hidden = byId("shared").hidden = true;
  }

  function update(changes) {
    Object.assign(state, changes);
    if (state.view !== "spi") play(false);
    showControls();
    layers.draw(state);
    // While the months play, a panel with links would move them away from under the pointer.
    if (!player || !Object.keys(state.selected).length) byId("panel").replaceChildren(html("div", {}, panelContent(state, open, update)));
    keepAddress();
  }

  // Browsers limit how often a page may change its address, so a replay or a drag does so at its end.
  function keepAddress() {
    clearTimeout(addressTimer);
    addressTimer = setTimeout(() => history.replaceState(null, "", addressOf(state, map)), 2 * FRAME_MS);
  }

  function followAddress() {
    const { changes, camera, lost } = fromAddress(location.hash, layers.grid);
    if (camera) map.setView(camera.centre, camera.zoom, { animate: false });
    update(changes);
    if (lost.length) byId("panel").prepend(html("p", { class: "stale" }, `This atlas lacks a part of the link: ${lost.join(", ")}.`));
  }

  async function share() {
    const field = Object.assign(byId("address"), { value: addressOf(state, map) });
    const copied = await navigator.clipboard?.writeText(field.value).then(() => true, () => false);
    const elsewhere = location.protocol === "file:" ? " On another computer, add the part from # to the atlas's address there." : "";
    byId("shared").firstChild.textContent = `${copied ? "The link is copied." : "Copy this link."}${elsewhere}`;
    byId("shared").hidden = false;
    field.select();
  }

  function typeMonth() {
    const month = typedMonth(byId("typed-month").value);
    play(false);
    if (month >= 0) update({ month });
    else Object.assign(byId("month-problem"), { hidden: false, textContent: `Type a month from ${ATLAS.months[0]} to ${ATLAS.months.at(-1)}.` });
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
    const advance = () => {
      if (state.month + 1 >= lastMonth) play(false);
      update({ month: Math.min(state.month + 1, lastMonth) });
    };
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
    if (wanted && !found.length) byId("matches").append(html("li", { class: "soft" }, "No place matches."));
  }

  for (const button of viewButtons) {
    const { view } = button.dataset;
    button.hidden = MISSING_VIEWS[view];
    // A gauge stays open in every view. A region or a place does not belong to them all.
    button.addEventListener("click", () => update({ view, selected: state.selected.gauge ? state.selected : {} }));
  }
  for (const key of Object.keys(choicesOf(state))) {
    byId(key).addEventListener("change", () => update({ [key]: choicesOf(state)[key][byId(key).selectedIndex][0] }));
  }
  byId("estimates").addEventListener("change", () => update({ estimates: byId("estimates").checked }));
  byId("month").max = lastMonth;
  byId("month").addEventListener("input", () => update({ month: Number(byId("month").value) }));
  byId("typed-month").addEventListener("change", typeMonth);
  byId("typed-month").addEventListener("focus", () => play(false));
  byId("play").addEventListener("click", () => {
    play(player === null);
    update({});
  });
  byId("share").addEventListener("click", share);
  addEventListener("hashchange", followAddress);
  byId("search").addEventListener("input", search);
  byId("search").addEventListener("keydown", (event) => {
    if (event.key === "Enter" && !event.isComposing) byId("matches").querySelector("button")?.click();
  });

  showControls();
  map.invalidateSize().fitBounds(ATLAS.view, { padding: [14, 14], animate: false });
  const layers = new Layers(map, open);
  map.on("zoomend", () => layers.draw(state)).on("moveend", keepAddress);
  followAddress();
}
