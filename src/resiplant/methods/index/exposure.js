// What drives impact and vulnerability, and where the looked-up values came from.
const MOST_BARS = 8;
const SHARE_AXIS = { tickformat: ".0%" };

const largestFirst = (bars) => bars.filter((bar) => bar.value > 0).sort((a, b) => b.value - a.value);

function shareBars(bars) {
  const rest = bars.slice(MOST_BARS - 1);
  const shown =
    rest.length > 1
      ? [
          ...bars.slice(0, MOST_BARS - 1),
          { label: `${rest.length} others`, value: rest.reduce((sum, bar) => sum + bar.value, 0) },
        ]
      : bars;
  return shown.map((bar, place) => ({ ...bar, mark: place === 0 }));
}

function drawShares(page, title, whole, bars) {
  if (bars.length < 2) return;
  page.bars({
    title,
    alt: `${bars[0].label} brings ${format.percent(bars[0].value)} of ${whole}.`,
    x: { title: `Share of ${whole}`, ...SHARE_AXIS },
    bars: shareBars(bars),
    format: format.percent,
  });
}

function drawImpact(plant, index, page) {
  const terms = largestFirst([
    { label: "Cost and revenue", value: index.impact_economic_share },
    { label: "Critical population", value: index.impact_critical_share },
    { label: "Wider population", value: index.impact_wider_share },
    { label: "Environment", value: index.impact_environment_share },
  ]);
  if (!terms.length) return;
  const whole = index.impact_known ? "impact" : "the known impact";
  page.heading("What drives impact");
  page.say(
    "The largest term is ",
    { strong: terms[0].label.toLowerCase() },
    `, with ${format.percent(terms[0].value)} of ${whole}.`,
  );
  if (terms[0].label === "Critical population") {
    const people = plant.settings.critical_population;
    page.note(
      `The index takes the fifth power of the critical population, so these ${format.integer(people)} people weigh as much as `,
      `${format.number(people ** 5)} neighbours. A tenth fewer would cut this term by 41%.`,
    );
  }
  drawShares(page, "Terms of impact", whole, terms);
}

function drawHazards(plant, index, page) {
  const substances = plant.rows("index_substances");
  const reactors = plant.rows("index_reactors");
  if (!substances.length && !reactors.length) return;
  const named = (row) => (row.phase ? `${row.substance} (${row.phase})` : row.substance);
  // Rows of one substance are apart where their limits differ, but make one bar.
  const merged = (bars) => {
    const totals = new Map();
    for (const { label, value } of bars) totals.set(label, (totals.get(label) ?? 0) + (value ?? 0));
    return largestFirst([...totals].map(([label, value]) => ({ label, value })));
  };
  const hazards = merged(substances.map((row) => ({ label: named(row), value: row.chp_share })));
  const sources = merged([
    ...substances.map((row) => ({ label: named(row), value: (1e-2 * row.chp_ignition) / index.vulnerability })),
    ...reactors.map((row) => ({
      label: `${row.reactor} (runaway)`,
      value: (1e-3 * row.chp_explosion) / index.vulnerability,
    })),
  ]);
  const potential = substances.every((row) => row.chp !== null) ? "hazard potential" : "the known hazard potential";
  const vulnerability = index.vulnerability_known ? "vulnerability" : "the known vulnerability";

  page.heading("What the hazard comes from");
  if (hazards.length || sources.length) {
    page.say(
      hazards.length > 0 && [
        { strong: hazards[0].label },
        ` brings ${format.percent(hazards[0].value)} of ${potential}, which scales the harm in I. `,
      ],
      sources.length > 0 && [
        { strong: sources[0].label },
        ` brings ${format.percent(sources[0].value)} of ${vulnerability}.`,
      ],
    );
  }
  page.beside((page) => {
    drawShares(page, "Chemical hazard potential", potential, hazards);
    drawShares(page, "Vulnerability to fire and explosion", vulnerability, sources);
  });
  if (substances.length) drawLimits(substances, named, page);
}

function drawLimits(substances, named, page) {
  const sourcesOf = (row) => [row.limit_source, row.ignition_limit_source];
  const lookedUp = substances.filter((row) => sourcesOf(row).some((source) => /^(COMAH|hazards)/.test(source)));
  const assumed = substances.filter((row) => sourcesOf(row).some((source) => source.includes("assuming")));
  if (lookedUp.length) {
    page.note(
      `Limits were looked up for ${format.list(lookedUp.map(named))}. They compare only roughly with limits typed from the paper's scheme. `,
      assumed.length > 0 &&
        `Those of ${format.list(assumed.map(named))} rest on an assumption, which the table below states.`,
    );
  }
  const limit = (quantity, source) =>
    quantity !== null ? format.unit("t")(quantity) : source === "unknown" ? "unknown" : "none";
  page.details("Each substance's limits, and their sources", (page) =>
    page.table({
      caption: "Substances",
      rows: [...substances].sort((a, b) => (b.chp ?? Infinity) - (a.chp ?? Infinity) || 0),
      columns: [
        { label: "Substance", value: named },
        { label: "Mass", key: "mass_t", format: format.unit("t") },
        { label: "Hazard potential", key: "chp", format: format.number },
        { label: "COMAH limit", value: (row) => limit(row.comah_limit_t, row.limit_source) },
        { label: "Source", key: "limit_source" },
        { label: "Ignition limit", value: (row) => limit(row.ignition_limit_t, row.ignition_limit_source) },
        { label: "Source", key: "ignition_limit_source" },
      ],
    }),
  );
}

function drawSite(plant, page) {
  const site = plant.row("sites");
  if (!site) return;
  const tier = { none: "below the lower tier", lower: "lower tier", upper: "upper tier" };
  const settled = site.comah_tier !== null;
  const tierText = settled
    ? tier[site.comah_tier]
    : site.comah_tier_low === "lower"
      ? "lower tier or above"
      : site.comah_tier_high === "lower"
        ? "lower tier or below"
        : "unknown";
  const sums = `Known sums of q/Q: ${format.number(site.comah_lower_sum)} (lower), ${format.number(site.comah_upper_sum)} (upper).`;
  const rows = [
    { item: "People within 10 km", shown: format.integer(site.wider_population), source: site.population_source },
    { item: "Environmental rating", shown: format.number(site.environmental_rating), source: site.rating_source },
    site.nearest_area !== null && {
      item: "Nearest protected area",
      shown: `${site.nearest_area}, ${site.area_distance_km === 0 ? "around the site" : format.unit("km")(site.area_distance_km)}`,
      source: "protected_areas.geojson",
    },
    {
      item: "COMAH tier",
      shown: tierText,
      source: [
        site.comah_lower_sum > 0 && sums,
        settled
          ? "By the summation rule, as a screen and not a legal finding."
          : "To settle it, give each substance's mass and hazards.",
      ]
        .filter(Boolean)
        .join(" "),
    },
  ];
  page.table({
    caption: "The site and its surroundings",
    rows: rows.filter(Boolean),
    columns: [
      { label: "Item", key: "item" },
      { label: "Value", key: "shown" },
      { label: "Source", key: "source" },
    ],
  });
}
