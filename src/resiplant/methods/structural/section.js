const { format, theme } = resiplant;

const UNITS_SHOWN = 15;

resiplant.section("structural", (plant, page) => {
  const whole = plant.row("structural");
  if (whole) {
    headline(plant, whole, page);
    assumptions(plant, whole, page);
  }
  page.heading(whole ? "Which unit matters most" : "The network");
  const ranked = whole ? rankedUnits(plant, whole) : [];
  if (whole) criticality(ranked, whole, page);
  network(plant, ranked, page);
  if (whole) {
    page.heading("More failures, other rates");
    page.beside((page) => {
      profileChart(plant, "resilience", "Resilience against failures at once", "Production resilience", page);
      profileChart(plant, "structural_resilience", "Failure sets that leave some production", "Share survived", page);
      sweepChart(plant, "minimum", "Minimum rate, as a share of the accepted rate", page);
      sweepChart(plant, "accepted", "Accepted rate, as a share of the study's", page);
    });
    designs(plant, page);
  }
  if (whole) page.details("The network as a P-graph", (page) => structure(plant, page));
  else structure(plant, page);
});

/** A figure of a result row, with its interval unless it is exact. */
function estimate(row, column) {
  const [value, low, high] = [row[column], row[`${column}_low`], row[`${column}_high`]];
  return low === high ? { value } : { value, low, high, range: "95% interval" };
}

function headline(plant, whole, page) {
  const upTo = (n) => (n < whole.failing_units ? plant.row("structural_profile", { max_failures: n }) : null);
  page.figures(
    [
      { label: "Production resilience", ...estimate(whole, "resilience"), note: "R: any set of failures" },
      upTo(1) && { label: "At most one failure", ...estimate(upTo(1), "resilience"), note: "R₁" },
      upTo(2) && { label: "At most two failures", ...estimate(upTo(2), "resilience"), note: "R₂" },
      {
        label: "Failure sets survived",
        ...estimate(whole, "structural_resilience"),
        note: "the share that leave some production: the structural resilience",
      },
    ].filter(Boolean),
  );
  const exponent = plant.settings.penalty_exponent;
  const share = (row) => format.figure({ ...estimate(row, "resilience"), format: format.percent });
  page.say(
    `Over the ${format.hours(plant.settings.horizon_h)} after a random set of units fails, the plant keeps on average `,
    { strong: share(whole) },
    " of its accepted production",
    exponent !== 1 && `, once each level is raised to the power ${format.number(exponent)}`,
    ".",
    upTo(1) && ` With at most one failure it keeps ${share(upTo(1))}.`,
  );
}

function assumptions(plant, whole, page) {
  const several = plant.inputs("materials", { kind: "product" }).filter((row) => row.accepted !== null).length > 1;
  page.note(
    whole.failing_units
      ? `R weighs equally every set of the ${format.count(whole.failing_units, "unit")} that can fail, so on average ` +
          "half fail at once. It is no forecast, and it falls as a plant grows: compare plants of different sizes by " +
          "R₁ and R₂. All failed units are repaired side by side, and nothing is stored."
      : "No unit can fail, so R is the level of the intact plant.",
    several &&
      (plant.settings.combine === "min"
        ? " The plant's level is that of its worst product."
        : " The plant's level is the weighted mean of its products' levels."),
    plant.inputs("units").some((row) => row.excludes) &&
      " Exclusions limit only the count of structures: for resilience, all units may run together.",
  );
  if (!whole.exact) {
    page.note("The network is too large to be exact. Figures with an interval are estimated from sampled failures.");
  }
  if (whole.intact_level < 1 - 1e-7) {
    page.note(`Even with every unit up, the plant's level is only ${format.percent(whole.intact_level)}.`);
  }
}

function rankedUnits(plant, whole) {
  return plant
    .rows("unit_criticality")
    .map((row) => ({ ...row, gain: Math.round((row.resilience_if_never_fails - whole.resilience) * 1e12) / 1e12 }))
    .map((row) => ({ ...row, gain: Math.max(row.gain, 0) }))
    .sort((a, b) => b.gain - a.gain || a.resilience_if_fails_alone - b.resilience_if_fails_alone);
}

function criticality(ranked, whole, page) {
  const [first] = ranked;
  if (!first?.gain) return page.say("No unit was found whose never failing would raise R.");
  const leaders = ranked.filter((row) => row.gain === first.gain).map((row) => row.unit);
  const rivals = ranked.filter((row) => row.resilience_if_never_fails_high >= first.resilience_if_never_fails_low);
  page.say(
    { strong: format.list(leaders) },
    leaders.length > 1 ? " matter most: if one of them" : " matters most: if it",
    ` never failed, R would rise from ${format.number(whole.resilience)} to `,
    `${format.figure(estimate(first, "resilience_if_never_fails"))}.`,
    !whole.exact &&
      rivals.length > 1 &&
      ` The sample cannot tell it from ${format.count(rivals.length - 1, "other unit")}.`,
  );
  page.table({
    caption: "Units, most critical first",
    rows: ranked,
    limit: UNITS_SHOWN,
    mark: (row) => leaders.includes(row.unit),
    columns: [
      { label: "Unit", key: "unit" },
      { label: whole.exact ? "Gain in R" : "Gain in R, estimated", key: "gain", format: format.number },
      { label: "R if it never fails", value: (row) => format.figure(estimate(row, "resilience_if_never_fails")) },
      { label: "Mean level if it alone fails", key: "resilience_if_fails_alone", format: format.number },
    ],
  });
}

function network(plant, ranked, page) {
  const gains = new Map(ranked.map((row) => [row.unit, row.gain]));
  const most = ranked[0]?.gain ?? 0;
  const gainWord = plant.row("structural")?.exact ? "gain" : "estimated gain";
  const units = plant.inputs("units").map((row) => ({
    id: `unit ${row.unit}`,
    label: row.unit,
    shape: "box",
    detail: gains.has(row.unit) ? `+${format.number(gains.get(row.unit))}` : row.can_fail ? null : "cannot fail",
    shade: gains.has(row.unit) ? gains.get(row.unit) / (most || 1) : null,
    mark: most > 0 && gains.get(row.unit) === most,
    hover: `${row.unit}\nRepair: ${format.hours(row.repair_h)}\nSpare: ${format.percent(row.backup_share)}`,
  }));
  const materials = plant.inputs("materials").map((row) => {
    const isRated = row.kind === "product" && row.accepted !== null;
    return {
      id: `material ${row.material}`,
      label: row.material,
      shape: row.kind === "product" ? "hexagon" : "ellipse",
      detail: isRated ? `${format.number(row.accepted)} accepted` : row.kind === "intermediate" ? null : row.kind,
      dashed: row.kind === "raw",
    };
  });
  const edges = plant
    .inputs("flows")
    .filter((row) => row.rate)
    .map((row) => {
      const ends = [`unit ${row.unit}`, `material ${row.material}`];
      const [from, to] = row.rate > 0 ? ends : ends.reverse();
      return { from, to, hover: `${row.unit}, ${row.material}: ${format.number(Math.abs(row.rate))}` };
    });
  page.graph({
    title: "The process network",
    alt: `${format.count(units.length, "unit")} joined by ${format.count(materials.length, "material")}.`,
    nodes: [...units, ...materials],
    edges,
    direction: "right",
    note:
      "Boxes are units, ellipses materials and hexagons products." +
      (most ? ` The darker a unit, the more R gains if it never fails; the ${gainWord} is under its name.` : ""),
  });
}

function whiskers(rows, column) {
  return {
    visible: rows.some((row) => row[`${column}_low`] < row[`${column}_high`]),
    array: rows.map((row) => row[`${column}_high`] - row[column]),
    arrayminus: rows.map((row) => row[column] - row[`${column}_low`]),
    thickness: 1,
    width: 0,
  };
}

/** A line for each plant of the family that has rows. */
function familyChart(plant, rowsOf, x, y, chart, page) {
  const traces = plant.family
    .map((member) => ({ member, rows: rowsOf(member).toSorted((a, b) => a[x] - b[x]) }))
    .filter(({ rows }) => rows.length)
    .map(({ member, rows }) => ({
      name: member.name,
      style: member.style,
      mode: rows.length > 30 ? "lines" : "lines+markers",
      x: rows.map((row) => row[x]),
      y: rows.map((row) => row[y]),
      error_y: whiskers(rows, y),
    }));
  const isSampled = traces.some((trace) => trace.error_y.visible);
  page.chart({ ...chart, traces, note: isSampled ? "Whiskers are 95% intervals." : null });
}

function profileChart(plant, column, title, axis, page) {
  const values = plant.rows("structural_profile").map((row) => row[column]);
  const chart = {
    title,
    alt: `${axis} goes from ${format.number(Math.max(...values))} to ${format.number(Math.min(...values))} as n grows.`,
    x: { title: "At most n units fail", tickformat: "d", ...(values.length < 8 && { dtick: 1 }) },
    y: { title: axis, range: [0, 1.05] },
  };
  familyChart(plant, (member) => member.rows("structural_profile"), "max_failures", column, chart, page);
}

function sweepChart(plant, varied, axis, page) {
  const values = plant.rows("structural_sweeps", { varied }).map((row) => row.resilience);
  const chart = {
    title: `Resilience against the ${varied} rate`,
    alt: `R goes from ${format.number(Math.max(...values))} to ${format.number(Math.min(...values))} as the rate rises.`,
    x: { title: axis, tickformat: ".0%", range: [-0.03, 1.03] },
    y: { title: "Production resilience", range: [0, 1.05] },
  };
  familyChart(plant, (member) => member.rows("structural_sweeps", { varied }), "share", "resilience", chart, page);
}

function designs(plant, page) {
  if (plant.settings.design_cost === null) return;
  const rows = plant.peers
    .filter((other) => other.settings.design_cost !== null && other.row("structural"))
    .map((other) => ({ ...other.row("structural"), plant: other, cost: other.settings.design_cost }))
    .sort((a, b) => a.cost - b.cost || b.resilience - a.resilience);
  if (rows.length < 2) return;
  let best = -1;
  for (const row of rows) {
    row.isWorthIt = row.resilience > best + 1e-12;
    best = Math.max(best, row.resilience);
  }
  const trace = (name, members, marker) => ({
    name,
    mode: rows.length > 20 ? "markers" : "markers+text",
    textposition: "top center",
    cliponaxis: false,
    x: members.map((row) => row.cost),
    y: members.map((row) => row.resilience),
    text: members.map((row) => row.plant.id),
    error_y: whiskers(members, "resilience"),
    marker: { size: 10, ...marker },
  });
  const [worth, beaten] = [rows.filter((row) => row.isWorthIt), rows.filter((row) => !row.isWorthIt)];
  const match = rows.findLast((row) => row.isWorthIt && row.cost <= plant.settings.design_cost);
  page.heading("Cost against resilience");
  page.say(
    match.plant.id === plant.id
      ? "No design that costs the same or less has a higher R than this one."
      : [
          { plant: match.plant },
          ` costs no more than this design, and has an R of ${format.number(match.resilience)}.`,
        ],
    new Set(rows.map((row) => row.failing_units)).size > 1 &&
      " The designs differ in their number of units, which by itself moves R: see R₁ too.",
  );
  page.chart({
    title: "Resilience against design cost",
    alt: `Of ${format.count(rows.length, "design")}, ${worth.at(-1).plant.id} is the most resilient.`,
    x: "Design cost",
    y: "Production resilience",
    traces: [
      trace("More resilient than every cheaper design", worth, { color: theme.accent, symbol: "circle" }),
      trace("Matched by one that costs no more", beaten, { color: theme.muted, symbol: "diamond-open" }),
    ],
  });
  const single = (row) => row.plant.row("structural_profile", { max_failures: Math.min(row.failing_units, 1) });
  page.table({
    caption: "Designs, cheapest first",
    rows,
    mark: (row) => row.plant.id === plant.id,
    columns: [
      { label: "Design", value: (row) => row.plant.id },
      { label: "Cost", key: "cost", format: (cost) => cost.toLocaleString("en", { maximumSignificantDigits: 6 }) },
      { label: "Units that can fail", key: "failing_units", format: format.integer },
      { label: "R", value: (row) => format.figure(estimate(row, "resilience")) },
      { label: "R₁", value: (row) => single(row).resilience, format: format.number },
    ],
  });
}

function structure(plant, page) {
  const row = plant.row("structure");
  page.say(
    `The maximal structure holds ${format.integer(row.units_in_maximal_structure)} of the `,
    `${format.count(row.units, "unit")}: those that can be fed, make no raw material and lead to a product. `,
    row.feasible_structures === null
      ? "Its feasible structures were not counted: the count is past its limit."
      : `It has ${format.count(row.feasible_structures, "combinatorially feasible structure")}, ` +
          "counted without regard to rates or capacities.",
  );
}
