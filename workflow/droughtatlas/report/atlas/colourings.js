// How each view colours the map. `value` is null for a place that has none.
const SPI_WORDS = ["extremely dry", "severely dry", "moderately dry", "mildly dry", "mildly wet",
  "moderately wet", "very wet", "extremely wet"];
const NOT_IN_DROUGHT = { colour: "#ffffff", label: "not in drought" };
const FLAT = "The differences are within the uncertainty.";

function classed({ limits, colours, labels }, { value, format, words = [], ...rest }) {
  return {
    classes: colours.map((colour, i) => ({ colour, label: labels[i], word: words[i] })).reverse(),
    text: (place) => (value(place) === null ? null : format(value(place))),
    colour: (place) => {
      const own = value(place);
      return own === null ? null : colours[limits.filter((limit) => own >= limit).length];
    },
    ...rest,
  };
}

function rainColouring(state) {
  const { rainPeriod, unit } = state;
  const window = windowOf(state);
  const scale = window.scales[rainPeriod][unit];
  return classed(scale, {
    title: `${ATLAS.rain.periods[rainPeriod]}-year dry total, ${window.season} (${unit === "mm" ? "mm" : "% of the mean"})`,
    value: (place) => dryAt(place, window, rainPeriod)?.[unit] ?? null,
    format: unit === "mm" ? millimetres : percent,
    remark: scale.limits.length === 0 && FLAT,
    lacking: "gauge with too few years",
    onGrid: true,
  });
}

function levelColouring({ variable, period, estimates }) {
  const [name, column] = [ATLAS.variables[variable], estimates ? "estimate" : "design"];
  const scale = ATLAS.levelScales[column][variable][period];
  return classed(scale, {
    title: `${ATLAS.periods[period]}-year ${estimates ? "estimated" : "design"} ${name} (${ATLAS.units[name]})`,
    value: (place) => levelOf(place, variable, period)[column],
    format: number,
    remark: scale.limits.length === 0 ? FLAT : "Against each place's own climate: pale does not mean wet.",
    lacking: "gauge without a level",
    onGrid: true,
  });
}

function spiColouring({ month, scale }) {
  return classed(ATLAS.spiScale, {
    title: `SPI-${scale} in ${monthName(ATLAS.months[month])}`,
    value: spiField(month, scale),
    format: number,
    words: SPI_WORDS,
    lacking: "gauge without a value",
    onGrid: true,
  });
}

function trendColouring({ trendSeason }) {
  const { seasons, classes } = ATLAS.trends;
  const trendOf = (gauge) => gauge.trends?.[trendSeason] ?? null;
  return {
    title: `Trend of the rain, ${seasons[trendSeason].season}`,
    classes,
    text: (gauge) => trendOf(gauge) && `${signed(trendOf(gauge).mm_per_decade, 1)} mm a decade, ${classes[trendOf(gauge).class].label}`,
    colour: (gauge) => trendOf(gauge) && classes[trendOf(gauge).class].colour,
    lacking: "gauge with too few years",
  };
}

const outlookAt = (gauge, ahead) => gauge.outlook?.find((row) => row.months_ahead === ahead);

function outlookColouring({ ahead, measure }) {
  const { asOf, deadlines, chanceScale, neededScales } = ATLAS.outlook;
  const shared = {
    value: (gauge) => outlookAt(gauge, ahead)?.[measure] ?? null,
    remark: "Climatology, not a weather forecast.",
    lacking: "no outlook",
  };
  const chanceTitle = `Chance that the drought ends ${deadlines[ahead]} (%)`;
  const neededTitle = `Rain in ${monthsThatCount(asOf, ahead)} that would end the drought (mm)`;
  const dry = measure === "chance_ended"
    ? classed(chanceScale, { title: chanceTitle, format: chance, ...shared })
    : classed(neededScales[ahead], { title: neededTitle, format: millimetres, ...shared });
  const isClear = ({ now }) => now?.in_drought === false && !now.stale;
  return {
    ...dry,
    classes: [...dry.classes, NOT_IN_DROUGHT],
    text: (gauge) => (isClear(gauge) ? NOT_IN_DROUGHT.label : dry.text(gauge)),
    colour: (gauge) => (isClear(gauge) ? NOT_IN_DROUGHT.colour : dry.colour(gauge)),
  };
}

function regionColouring() {
  const regions = ATLAS.regions.length > 10 ? [] : ATLAS.regions;
  return {
    title: "Region",
    classes: regions.map((region) => ({ colour: region.colour, label: region.name })),
    remark: regions.length === 0 && "Zoom in to see more of their names.",
    text: (gauge) => gauge.region,
    colour: (gauge) => REGION_BY_NAME.get(gauge.region)?.colour ?? null,
    lacking: "gauge in no region",
  };
}

const COLOURINGS = {
  rain: rainColouring, levels: levelColouring, spi: spiColouring, outlook: outlookColouring,
  trends: trendColouring, regions: regionColouring,
};
