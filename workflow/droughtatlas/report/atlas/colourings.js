// How each view colours the map. `value` is null for a place that has none.
const SPI_WORDS = [say("extremely dry"), say("severely dry"), say("moderately dry"), say("mildly dry"),
  say("mildly wet"), say("moderately wet"), say("very wet"), say("extremely wet")];
const NOT_IN_DROUGHT = { colour: "#ffffff", label: say("not in drought") };
const FLAT = say("The differences are within the uncertainty.");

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
  const { rainPeriod, unit, scenario } = state;
  const window = windowOf(state);
  const gaps = { years: ATLAS.rain.periods[rainPeriod], season: window.season };
  const [title, scale, format] = {
    mm: [say("{years}-year dry total, {season} (mm)", gaps), window.scales[rainPeriod].mm, millimetres],
    percent: [say("{years}-year dry total, {season} (% of the mean)", gaps), window.scales[rainPeriod].percent, percent],
    change: [say("Change of the {years}-year dry total, {season} (%)", gaps), ATLAS.rain.changeScale, signedPercent],
    years: [say("Return period of today's {years}-year dry total, {season} (years)", gaps), ATLAS.rain.periodScales[rainPeriod], yearsInWords],
  }[unit];
  const dry = (place) => dryAt(place, window, rainPeriod, scenario);
  // A share of the mean, or a change, does not rest on the mean.
  const doubts = [
    unit === "mm" && { label: say("too unsure to plan on"), holds: (place) => place.too_wide },
    scenario && { label: say("the change may be chance"), holds: (place) => dry(place)?.unclear },
  ];
  return classed(scale, {
    title: scenario ? say("{title}. Scenario: {scenario}", { title, scenario: scenarioName(scenarioOf(state)) }) : title,
    value: (place) => dry(place)?.[unit] ?? null,
    format,
    doubts: doubts.filter(Boolean),
    remark: scale.limits.length === 0 && FLAT,
    lacking: say("gauge with too few years"),
    onGrid: unit !== "years",
  });
}

function levelColouring({ variable, period, estimates }) {
  const [name, column] = [ATLAS.variables[variable], estimates ? "estimate" : "design"];
  const scale = ATLAS.levelScales[column][variable][period];
  const gaps = { years: ATLAS.periods[period], variable: word(name), unit: unitOf(name) };
  return classed(scale, {
    title: estimates ? say("{years}-year estimated {variable} ({unit})", gaps) : say("{years}-year design {variable} ({unit})", gaps),
    value: (place) => levelOf(place, variable, period)[column],
    format: number,
    remark: scale.limits.length === 0 ? FLAT : say("Against each place's own climate: pale does not mean wet."),
    lacking: say("gauge without a level"),
    onGrid: true,
  });
}

function spiColouring({ month, scale, index }) {
  return classed(ATLAS.spiScale, {
    title: say("{index} in {month}", { index: indexName(index, scale), month: monthName(ATLAS.months[month]) }),
    value: indexField(month, scale, index),
    format: number,
    words: SPI_WORDS,
    lacking: say("gauge without a value"),
    onGrid: true,
  });
}

function trendColouring({ trendSeason }) {
  const { seasons, classes } = ATLAS.trends;
  const trendOf = (gauge) => gauge.trends?.[trendSeason] ?? null;
  const inWords = (trend) => say("{mm} mm a decade ({trend})", { mm: signed(trend.mm_per_decade, 1), trend: classes[trend.class].label });
  return {
    title: say("Trend of the rain, {season}", { season: seasons[trendSeason].season }),
    classes,
    text: (gauge) => trendOf(gauge) && inWords(trendOf(gauge)),
    colour: (gauge) => trendOf(gauge) && classes[trendOf(gauge).class].colour,
    lacking: say("gauge with too few years"),
  };
}

const outlookAt = (place, ahead) => place.outlook?.find((row) => row.months_ahead === ahead);

function outlookColouring({ ahead, measure }) {
  const { asOf, deadlines, chanceScale, neededScales } = ATLAS.outlook;
  const shared = {
    value: (place) => outlookAt(place, ahead)?.[measure] ?? null,
    remark: say("Climatology, not a weather forecast."),
    lacking: say("no outlook"),
  };
  const chanceTitle = say("Chance that the drought ends {deadline} (%)", { deadline: deadlines[ahead] });
  const neededTitle = say("Rain in {months} that would end the drought (mm)", { months: monthsThatCount(asOf, ahead) });
  const dry = measure === "chance_ended"
    ? classed(chanceScale, { title: chanceTitle, format: chance, ...shared })
    : classed(neededScales[ahead], { title: neededTitle, format: millimetres, ...shared });
  const isClear = ({ now }) => now?.in_drought === false && !now.stale;
  return {
    ...dry,
    classes: [...dry.classes, NOT_IN_DROUGHT],
    text: (place) => (isClear(place) ? NOT_IN_DROUGHT.label : dry.text(place)),
    colour: (place) => (isClear(place) ? NOT_IN_DROUGHT.colour : dry.colour(place)),
  };
}

function regionColouring() {
  const regions = ATLAS.regions.length > 10 ? [] : ATLAS.regions;
  return {
    title: say("Region"),
    classes: regions.map((region) => ({ colour: region.colour, label: region.name })),
    remark: regions.length === 0 && say("Zoom in to see more of their names."),
    text: (gauge) => gauge.region,
    colour: (gauge) => REGION_BY_NAME.get(gauge.region)?.colour ?? null,
    lacking: say("gauge in no region"),
  };
}

const COLOURINGS = {
  rain: rainColouring, levels: levelColouring, spi: spiColouring, outlook: outlookColouring,
  trends: trendColouring, regions: regionColouring,
};

// The doubts of a colouring that hold at a place. The map hatches a place that has any.
const doubtsAt = ({ doubts = [] }, place) => doubts.filter(({ holds }) => holds(place));
