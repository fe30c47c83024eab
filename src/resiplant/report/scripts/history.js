// A plant's scores over the runs of its results folder.

const sameFigure = (one, other) => ["value", "low", "high"].every((part) => isSame(one[part], other[part]));
const didRun = (run, score) => !run.methods || run.methods.includes(score.method);

const isScored = ({ value, high }) => value !== null || high !== null;

function drawHistory(page, plant) {
  const { runs, repeats, unread, damaged } = study.facts.history;
  const past = plant.rows("history").map((row) => ({ ...row, run: runs[row.run] }));
  if (!past.length && repeats)
    return page.say(`Its scores were the same in the ${format.count(repeats, "run")} before this one.`);
  if (!past.length)
    return page.say(unread + damaged ? "It is in none of the earlier runs that were read." : "It is new in this run.");
  const newestFirst = [{ ...plant.summary, run: study.facts.run }, ...past];
  const scores = study.facts.scores.filter((score) => newestFirst.some((row) => isScored(figureIn(row, score))));
  if (!scores.length) return page.say("It had no headline score in any run that was read.");
  const series = scores.map((score) => {
    const rows = newestFirst.filter((row) => didRun(row.run, score)).reverse();
    return { score, points: rows.map((row) => ({ ...figureIn(row, score), run: row.run })) };
  });
  const moved = series.filter(({ points }) => points.some((point) => !sameFigure(point, points[0])));
  const since = `since the run of ${past.at(-1).run.time}`;
  const gaps = [
    unread > 0 && ` Earlier runs that were not read: ${format.integer(unread)}.`,
    damaged > 0 && ` Damaged runs that were passed over: ${format.integer(damaged)}.`,
  ];
  if (!moved.length) return page.say(`Its scores have not changed ${since}.`, gaps);
  page.say(
    `${format.list(moved.map(({ score }) => score.label))} changed ${since}. `,
    { code: "resiplant diff" },
    " says why.",
  );
  const curves = moved.filter(({ points }) => points.filter(isScored).length > 1);
  page.beside((page) => curves.forEach((each) => drawHistoryChart(page, each)));
  page.table({
    rows: newestFirst,
    limit: 6,
    mark: (row) => row.run === study.facts.run,
    columns: [
      {
        label: "Run",
        sortBy: (row) => row.run.id,
        value: (row) => [row.run.time, element("small", { class: "id" }, row.run.id)],
      },
      ...scores.map((score) => ({
        label: score.label,
        numeric: true,
        sortBy: (row) => row[score.name] ?? row[`${score.name}_high`],
        value: (row) =>
          figureText({ ...figureIn(row, score), missing: didRun(row.run, score) ? "no score" : "not run" }),
      })),
    ],
    note: ["A run that gave every plant the same scores as the next is not shown.", gaps],
  });
}

function drawHistoryChart(page, { score, points }) {
  const positions = points.map((_, position) => position);
  const shared = {
    x: positions,
    hovertext: points.map((point) => `${point.run.time}\n${format.figure(point)}`),
    hoverinfo: "text",
  };
  const reach = (end) => points.map((point) => Math.abs((point[end] ?? point.value) - point.value));
  const bounds = (end, name, symbol) => {
    const y = points.map((point) => (point.value === null ? point[end] : null));
    return y.some(isKnown) && { ...shared, y, name, mode: "markers", marker: { symbol, size: 12, color: theme.ink } };
  };
  const hasIntervals = points.some((point) => point.value !== null && point.low < point.high);
  const values = points.some((point) => point.value !== null) && {
    ...shared,
    y: points.map((point) => point.value),
    name: hasIntervals ? `Estimate and ${score.interval.toLowerCase()}` : "Score",
    mode: "lines+markers",
    error_y: { visible: hasIntervals, array: reach("high"), arrayminus: reach("low"), thickness: 1 },
  };
  const traces = [
    values,
    bounds("high", "At most", "triangle-down-open"),
    bounds("low", "At least", "triangle-up-open"),
  ];
  const ticks = positions.filter((position) => (points.length - 1 - position) % Math.ceil(points.length / 4) === 0);
  page.chart({
    title: score.label,
    alt: `${score.label} went from ${format.figure(points[0])} to ${format.figure(points.at(-1))}.`,
    traces,
    x: {
      title: "Runs, oldest first (UTC)",
      range: [-0.4, points.length - 0.6],
      tickvals: ticks,
      ticktext: ticks.map((position) => points[position].run.time.replace(", ", "\n").replace(" UTC", "")),
    },
    y: score.log ? { title: "Log scale", type: "log" } : { range: [0, 1.04] },
    layout: { showlegend: hasIntervals || traces.slice(1).some(Boolean) },
    height: 280,
  });
}
