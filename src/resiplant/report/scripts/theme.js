// Colours after Okabe and Ito, which colour-blind readers can tell apart. Each has its own dash and symbol too.

const SERIES = [
  ["#0072b2", "solid", "circle"],
  ["#d55e00", "dash", "square"],
  ["#1c2733", "dot", "diamond"],
  ["#cc79a7", "dashdot", "triangle-up"],
  ["#009e73", "longdash", "cross"],
  ["#e69f00", "longdashdot", "x"],
  ["#56b4e9", "2px,6px", "star"],
  ["#7f7f7f", "12px,3px,2px,3px,2px,3px", "triangle-down"],
];

const theme = {
  ink: "#1c2733",
  muted: "#566370",
  pale: "#e4e9ee",
  accent: "#0072b2",
  mark: "#d55e00",
  scale: [
    [0, "#eff5fb"],
    [0.25, "#bdd7e7"],
    [0.5, "#6baed6"],
    [0.75, "#2171b5"],
    [1, "#08306b"],
  ],
  font: 'system-ui, -apple-system, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif',

  series(position) {
    const [color, dash, symbol] = SERIES[position % SERIES.length];
    return { color, dash, symbol };
  },
};

/** The colour of `theme.scale` at a share from 0 to 1. */
function shadeColor(share) {
  const along = Math.min(Math.max(share, 0), 1) * (theme.scale.length - 1);
  const stop = Math.min(Math.floor(along), theme.scale.length - 2);
  return `color-mix(in srgb, ${theme.scale[stop + 1][1]} ${100 * (along - stop)}%, ${theme.scale[stop][1]})`;
}
