// The state of the page, and the controls that change it.
const MOST_MATCHES = 8;
const FRAME_MS = 160;

const byId = (id) => document.getElementById(id);
const periodChoices = (periods) => periods.map((years, i) => [i, yearCount(years), years]);
const monthChoices = (counts) => counts.map((months) => [months, monthCount(months)]);
const LAYERS = [...new Set(ATLAS.areas.map((area) => area.layer))];

function rainChoices({ scenario, months }) {
  const { scenarios, periods } = ATLAS.rain;
  const hasScenario = (window, name) => Object.hasOwn(window.futures.gauges, name);
  const windows = ATLAS.rain.windows.filter((window) => !scenario || hasScenario(window, scenario));
  const drawn = scenarios.filter((own) => ATLAS.rain.windows.some((window) => hasScenario(window, own.scenario)));
  const shares = scenario ? [["years", say("Return period then")], ["change", say("Change from today")]] : [["percent", say("Percent of the mean")]];
  return {
    ...(drawn.length > 0 && { scenario: [["", say("Today")], ...drawn.map((own) => [own.scenario, scenarioName(own)])] }),
    months: monthChoices([...new Set(windows.map((window) => window.months))]),
    end: windows.filter((window) => window.months === months).map((window) => [window.end, window.season]),
    rainPeriod: periodChoices(periods),
    unit: [["mm", say("Millimetres")], ...shares],
  };
}

// For each selector that this atlas has: its values, their names, and what a link calls them if that
// is not the value. A selector's choices may depend on those before it.
function choicesOf(state) {
  const { rain, outlook, trends } = ATLAS;
  return {
    ...(LAYERS.length > 0 && { layer: [["", say("Everywhere")], ...LAYERS.map((layer) => [layer, capital(layer)])] }),
    ...(INDEXES.length > 1 && { index: [["spi", say("SPI: rain alone")], ["spei", say("SPEI: rain and heat")]] }),
    scale: monthChoices(ATLAS.scales),
    ...(trends && { trendSeason: trends.seasons.map(({ season, months, end }, i) => [i, season, `${months}-${end}`]) }),
    ...(HAS_LEVELS && {
      variable: ATLAS.variables.map((name, i) => [i, capital(word(name)), name]),
      period: periodChoices(ATLAS.periods),
    }),
    ...(rain && rainChoices(state)),
    ...(outlook && {
      ahead: monthChoices(outlook.ahead),
      measure: [["chance_ended", say("Chance that it ends")], ["rain_needed_mm", say("Rain needed")]],
    }),
  };
}

const MISSING_VIEWS = {
  rain: !ATLAS.rain, levels: !HAS_LEVELS, spi: !ATLAS.months.length, outlook: !ATLAS.outlook, trends: !ATLAS.trends, regions: !HAS_LEVELS,
};

function openingState() {
  const { rain, outlook } = ATLAS;
  return {
    view: rain ? "rain" : "levels", selected: {}, layer: "", scenario: "", index: "spi",
    months: rain?.headline.months, end: rain?.headline.end, rainPeriod: rain?.headline.period, unit: "mm",
    variable: 0, period: ATLAS.headlinePeriod, estimates: false,
    month: ATLAS.months.includes(ATLAS.presentMonth) ? ATLAS.months.indexOf(ATLAS.presentMonth) : ATLAS.months.length - 1,
    scale: ATLAS.scale, trendSeason: 0,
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
    for (const group of document.querySelectorAll("[data-for]")) {
      const select = group.querySelector("select");
      group.hidden = !group.dataset.for.split(" ").includes(state.view) || (select && !(select.id in choicesOf(state)));
    }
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
    if (lost.length) byId("panel").prepend(warning(say("This atlas lacks a part of the link: {parts}.", { parts: lost.join(", ") })));
  }

  async function share() {
    const field = Object.assign(byId("address"), { value: addressOf(state, map) });
    const copied = await navigator.clipboard?.writeText(field.value).then(() => true, () => false);
    const elsewhere = location.protocol === "file:" && say("On another computer, add the part from # to the atlas's address there.");
    byId("shared").firstChild.textContent = sentences(copied ? say("The link is copied.") : say("Copy this link."), elsewhere).join("");
    byId("shared").hidden = false;
    field.select();
  }

  function typeMonth() {
    const month = typedMonth(byId("typed-month").value);
    play(false);
    if (month >= 0) update({ month });
    else Object.assign(byId("month-problem"), { hidden: false, textContent: say("Type a month from {first} to {last}.", { first: ATLAS.months[0], last: ATLAS.months.at(-1) }) });
  }

  function open({ zoom, ...selected }) {
    if (zoom) layers.zoomTo(selected);
    const view = VIEWS_OF_AREAS.includes(state.view) ? state.view : openingState().view;
    update({ selected, ...(selected.area && { layer: selected.area.layer, view }) });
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
    byId("play").textContent = playing ? say("Pause") : say("Play");
    if (playing) update({ month: state.month < lastMonth ? state.month : 0 });
  }

  function find(place) {
    byId("matches").replaceChildren();
    open({ ...selecting(place), zoom: true });
  }

  function search() {
    // Both spellings of Tai are in everyday use.
    const plain = (text) => text.trim().toLowerCase().normalize("NFKD").replace(/\p{M}/gu, "").replaceAll("臺", "台");
    const wanted = plain(byId("search").value);
    const exact = (place) => [place.id ?? place.point_id ?? "", place.name].map(plain).includes(wanted);
    const title = (place) => (place.id ? gaugeTitle(place) : `${place.name} (${place.layer ?? place.point_id})`);
    const found = [...ATLAS.areas, ...ATLAS.gauges, ...ATLAS.points].filter((place) => plain(title(place)).includes(wanted))
      .sort((a, b) => exact(b) - exact(a)).slice(0, MOST_MATCHES)
      .map((place) => html("li", {}, html("button", { type: "button", onclick: () => find(place) }, title(place))));
    byId("matches").replaceChildren(...(wanted ? found : []));
    if (wanted && !found.length) byId("matches").append(html("li", { class: "soft" }, say("No place matches.")));
  }

  for (const button of viewButtons) {
    const { view } = button.dataset;
    button.hidden = MISSING_VIEWS[view];
    // A gauge stays open in every view. Other places do not belong to them all.
    const stays = ({ gauge, area }) => gauge || (area && VIEWS_OF_AREAS.includes(view));
    button.addEventListener("click", () => update({ view, selected: stays(state.selected) ? state.selected : {} }));
  }
  for (const key of Object.keys(choicesOf(state))) {
    const closing = key === "layer" && { selected: {} };
    byId(key).addEventListener("change", () => update({ [key]: choicesOf(state)[key][byId(key).selectedIndex][0], ...closing }));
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

  L.control.zoom({ zoomInTitle: say("Zoom in"), zoomOutTitle: say("Zoom out") }).addTo(map);
  showControls();
  map.invalidateSize().fitBounds(ATLAS.view, { padding: [14, 14], animate: false });
  const layers = new Layers(map, open);
  map.on("zoomend", () => layers.draw(state)).on("moveend", keepAddress);
  followAddress();
}
