const { format } = resiplant;

const MOST_BARS = 12;

resiplant.section("fram", (plant, page) => {
  const typed = new Map(plant.inputs("couplings").map((row) => [row.coupling, row]));
  const couplings = plant
    .rows("couplings")
    .map((row) => ({ ...typed.get(row.coupling), ...row }))
    .sort((a, b) => b.variability - a.variability);
  if (couplings.every((row) => row.critical === null)) {
    page.say(`The model has ${format.count(couplings.length, "coupling")}. Whether any is critical is unknown.`);
    return drawFunctions(page, couplings);
  }
  describeCritical(page, couplings, plant.settings);
  drawFunctions(page, couplings);
  drawVariability(page, couplings, plant.settings);
  listPaths(page, plant.rows("resonance_paths"), typed);
  page.details("Every coupling", (page) => listCouplings(page, couplings));
});

const route = (row) => `${row.upstream} → ${row.downstream}`;

function describeCritical(page, couplings, { fram_threshold, fram_percentile }) {
  const critical = couplings.filter((row) => row.critical);
  const [most] = couplings;
  page.say(
    { strong: `${critical.length} of ${format.count(couplings.length, "coupling")}` },
    critical.length === 1 ? " is critical" : " are critical",
    critical.length > 0 && ` (${format.list(critical.map((row) => row.coupling))})`,
    ". A coupling passes one function's output to another. It is critical where its variability in timing and ",
    `precision has more than a ${Number((100 - fram_percentile).toFixed(3))}% chance of exceeding ${format.number(fram_threshold)}. `,
    { strong: most.coupling },
    ` varies most: ${route(most)}.`,
  );
  const assumed = couplings.filter((row) => row.assumed).map((row) => row.coupling);
  if (assumed.length) {
    page.note(`Nothing is stated for ${format.list(assumed)}: assumed on time and precise, with gains of 1.`);
  }
}

function drawFunctions(page, couplings) {
  const endsOf = (rows) => new Set(rows.flatMap((row) => [row.upstream, row.downstream]));
  const touched = endsOf(couplings.filter((row) => row.critical));
  page.graph({
    title: "Functions and their couplings",
    alt: touched.size ? `Critical couplings join ${format.list([...touched])}.` : "No coupling is marked as critical.",
    direction: "down",
    nodes: [...endsOf(couplings)].map((id) => ({ id, label: id, shape: "hexagon", mark: touched.has(id) })),
    edges: couplings.map((row) => ({
      from: row.upstream,
      to: row.downstream,
      label: row.critical ? row.coupling : undefined,
      mark: Boolean(row.critical),
      hover: [`${row.coupling}: ${route(row)}`, row.aspect, row.description].filter(Boolean).join("\n"),
    })),
    note: touched.size ? "Critical couplings are heavy and labelled." : undefined,
  });
}

function drawVariability(page, couplings, { fram_threshold, fram_percentile }) {
  const bars = couplings.slice(0, MOST_BARS).map((row) => ({
    label: `${row.coupling}: ${route(row)}`,
    value: row.variability,
    mark: row.critical,
  }));
  page.bars({
    title: "The couplings that vary most",
    alt: `${couplings[0].coupling} varies most, at ${format.number(couplings[0].variability)}.`,
    x: `Variability at percentile ${fram_percentile}`,
    bars,
    note: `Marked couplings are critical: above ${format.number(fram_threshold)}. Variability has no unit, and ranks couplings within one model.`,
  });
}

function listPaths(page, paths, typed) {
  if (!paths.length) return;
  const functions = (path) => {
    const links = format.split(path.couplings).map((id) => typed.get(id));
    return [links[0].upstream, ...links.map((link) => link.downstream)].join(" → ");
  };
  page.table({
    caption: "Resonance paths: chains of critical couplings, along which variability can build up",
    rows: [...paths].sort((a, b) => a.rank - b.rank),
    columns: [
      { label: "Rank", key: "rank", format: format.integer },
      { label: "Functions", value: functions },
      { label: "Couplings", value: (path) => format.split(path.couplings).join(", ") },
      { label: "Weakest variability", key: "variability", format: format.number },
    ],
  });
}

function listCouplings(page, couplings) {
  page.table({
    caption: "Couplings, critical ones in bold",
    rows: couplings,
    mark: (row) => row.critical,
    columns: [
      { label: "Coupling", key: "coupling" },
      { label: "Functions", value: route },
      { label: "Aspect", value: (row) => row.aspect ?? "" },
      { label: "Variability", key: "variability", format: format.number },
      { label: "Median", key: "p50", format: format.number },
      { label: "95th percentile", key: "p95", format: format.number },
      { label: "Chance above threshold", key: "share_above", format: format.percent },
    ],
  });
}
