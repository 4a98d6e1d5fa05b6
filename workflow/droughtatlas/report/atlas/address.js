// The state of the page as the part of its address after #. It names years, months and places, and
// not their positions in lists, so that a link still holds after the atlas has been made anew.
const linkName = ([value, , name]) => String(name ?? value);

// For each kind of selection: how a link names one, and how it is found again.
const SELECTIONS = {
  gauge: { name: ({ gauge }) => gauge?.id, find: (id) => ({ gauge: GAUGE_BY_ID.get(id) }) },
  area: { name: ({ area }) => area?.key, find: (key) => ({ area: ATLAS.areas.find((area) => area.key === key) }) },
  region: { name: ({ region }) => region?.name, find: (name) => ({ region: REGION_BY_NAME.get(name) }) },
  point: { name: ({ place }) => place?.point_id, find: (id) => ({ place: ATLAS.points.find((point) => point.point_id === id) }) },
  place: {
    name: ({ place }) => place?.corners && degrees(centreOf(place)),
    find: (text, grid) => ({ place: numbersIn(text, 2) && grid.cellAt(numbersIn(text, 2)) }),
  },
};

const degrees = ({ lat, lng }) => `${lat.toFixed(4)}_${lng.toFixed(4)}`;

function numbersIn(text, count) {
  const numbers = text.split("_").map(parseFloat);
  return numbers.length === count && numbers.every(Number.isFinite) ? numbers : undefined;
}

function addressOf(state, map) {
  const [parts, opening] = [new URLSearchParams({ view: state.view }), openingState()];
  for (const [key, choices] of Object.entries(choicesOf(state))) {
    const matters = (byId(key).offsetParent && state[key] !== "") || state[key] !== opening[key];
    if (matters) parts.set(key, linkName(choices.find(([value]) => value === state[key])));
  }
  if (state.view === "spi") parts.set("month", ATLAS.months[state.month]);
  if (state.estimates) parts.set("estimates", "yes");
  for (const [kind, { name }] of Object.entries(SELECTIONS)) {
    if (name(state.selected)) parts.set(kind, name(state.selected));
  }
  parts.set("map", `${degrees(map.getCenter())}_${map.getZoom()}`);
  return `${location.href.split("#")[0]}#${parts}`;
}

// The state that an address asks for, where the map looks, and the parts that this atlas does not have.
function fromAddress(hash, grid) {
  const [parts, changes, lost] = [new URLSearchParams(hash.slice(1)), openingState(), []];
  const take = (part, read, key = part) => {
    if (!parts.has(part)) return;
    const value = read(parts.get(part));
    if (value === undefined) lost.push(`${part} ${parts.get(part)}`);
    else changes[key] = value;
  };
  take("view", (view) => (MISSING_VIEWS[view] === false ? view : undefined));
  for (const key of Object.keys(choicesOf(changes))) {
    take(key, (name) => choicesOf(changes)[key].find((choice) => linkName(choice) === name)?.[0]);
  }
  take("month", (text) => (typedMonth(text) < 0 ? undefined : typedMonth(text)));
  take("estimates", () => true);
  for (const [kind, { find }] of Object.entries(SELECTIONS)) {
    take(kind, (name) => [find(name, grid)].find((selected) => Object.values(selected)[0]), "selected");
  }
  const camera = numbersIn(parts.get("map") ?? "", 3);
  return { changes, lost, camera: camera && { centre: camera.slice(0, 2), zoom: camera[2] } };
}
