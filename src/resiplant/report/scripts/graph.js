// A directed graph as SVG, laid out in layers by dagre.

const MOST_NODES = 200;
const MOST_EDGES = 400;
const LINE_PX = 15;
const LEAST_SCALE = 0.62;
const RANK_DIRECTIONS = { right: "LR", left: "RL", down: "TB", up: "BT" };
const ruler = document.createElement("canvas").getContext("2d");

function textBox(lines) {
  ruler.font = `600 12px ${theme.font}`;
  return { width: Math.max(0, ...lines.map((line) => ruler.measureText(line).width)), height: LINE_PX * lines.length };
}

function laidOut(nodes, edges, direction) {
  const graph = new dagre.graphlib.Graph({ multigraph: true });
  graph.setGraph({
    rankdir: RANK_DIRECTIONS[direction],
    nodesep: 16,
    ranksep: 34,
    edgesep: 10,
    marginx: 8,
    marginy: 8,
  });
  // dagre keeps nodes in plain objects, where an id such as "constructor" would go wrong.
  const keys = new Map(nodes.map((node, position) => [node.id, `n${position}`]));
  for (const node of nodes) {
    const label = wrapped(node.label ?? node.id, 20, 4);
    const lines = [...label, ...wrapped(node.detail ?? "", 24, 3)];
    const { width, height } = textBox(lines);
    const room = { ellipse: 1.25, hexagon: 1.15 }[node.shape] ?? 1;
    const size = { width: Math.max(width * room + 20, 44), height: height * room + 14 };
    graph.setNode(keys.get(node.id), { node, lines, labelLines: label.length, ...size });
  }
  edges.forEach((edge, position) => {
    if (!keys.has(edge.from) || !keys.has(edge.to)) throw new Error(`No node for the edge ${edge.from} → ${edge.to}.`);
    const lines = wrapped(edge.label ?? "", 18, 3);
    graph.setEdge(
      keys.get(edge.from),
      keys.get(edge.to),
      { edge, lines, labelpos: "c", ...textBox(lines) },
      `e${position}`,
    );
  });
  dagre.layout(graph);
  return graph;
}

function textLines(lines, x, y, labelLines = 0) {
  const top = y - ((lines.length - 1) * LINE_PX) / 2;
  return lines.map((line, position) =>
    svgElement("text", { x, y: top + position * LINE_PX, class: position < labelLines ? "label" : null }, line),
  );
}

function outline(shape, x, y, width, height) {
  const [left, top, right, bottom] = [x - width / 2, y - height / 2, x + width / 2, y + height / 2];
  if (shape === "ellipse") return svgElement("ellipse", { cx: x, cy: y, rx: width / 2, ry: height / 2 });
  if (shape !== "hexagon")
    return svgElement("rect", { x: left, y: top, width, height, rx: shape === "round" ? 14 : 2 });
  const corners = [left, y, left + 11, top, right - 11, top, right, y, right - 11, bottom, left + 11, bottom];
  return svgElement("polygon", { points: corners.join(" ") });
}

const looks = (item, ...others) =>
  [...others, item.mark && "marked", item.dashed && "dashed"].filter(Boolean).join(" ");

function drawnNode({ node, lines, labelLines, x, y, width, height }) {
  const shape = outline(node.shape, x, y, width, height);
  if (isKnown(node.shade)) shape.style.fill = shadeColor(node.shade);
  const title = svgElement("title", {}, node.hover ?? node.label ?? node.id);
  return svgElement(
    "g",
    { class: looks(node, "node", node.shade > 0.62 && "dark") },
    title,
    shape,
    textLines(lines, x, y, labelLines),
  );
}

function drawnEdge({ edge, lines, points, x, y }) {
  const at = (point) => `${point.x} ${point.y}`;
  const halfway = (one, other) => ({ x: (one.x + other.x) / 2, y: (one.y + other.y) / 2 });
  const bends = points
    .slice(1, -1)
    .map(
      (point, position) =>
        `L${at(halfway(points[position], point))}Q${at(point)} ${at(halfway(point, points[position + 2]))}`,
    );
  const [before, end] = points.slice(-2);
  const angle = (Math.atan2(end.y - before.y, end.x - before.x) * 180) / Math.PI;
  return svgElement(
    "g",
    { class: looks(edge, "edge") },
    edge.hover && svgElement("title", {}, edge.hover),
    svgElement("path", { d: `M${at(points[0])}${bends.join("")}L${at(end)}` }),
    svgElement("polygon", { points: "1 0 -9 4.5 -9 -4.5", transform: `translate(${at(end)}) rotate(${angle})` }),
    textLines(lines, x, y),
  );
}

function addGraph(parent, { nodes, edges, direction = "right", alt, ...frame }) {
  if (!frame.title || !alt) throw new Error("A graph needs a title and an alt text.");
  if (!nodes.length) return;
  if (nodes.length > MOST_NODES || edges.length > MOST_EDGES) {
    const size = `${format.count(nodes.length, "node")} and ${format.count(edges.length, "link")}`;
    parent.append(
      figureFrame(
        { title: frame.title },
        element("p", { class: "note" }, `With ${size}, it is too large to draw. ${alt}`),
      ),
    );
    return;
  }
  const graph = laidOut(nodes, edges, direction);
  const { width, height } = graph.graph();
  const drawnEdges = graph
    .edges()
    .map((key) => graph.edge(key))
    .sort((one, other) => !!one.edge.mark - !!other.edge.mark);
  const drawing = svgElement(
    "svg",
    { class: "graph", role: "img", "aria-label": alt, viewBox: `0 0 ${width} ${height}` },
    drawnEdges.map(drawnEdge),
    graph.nodes().map((key) => drawnNode(graph.node(key))),
  );
  // It shrinks to fit until its text would be too small to read, and then scrolls.
  drawing.style.cssText = `max-width: ${width * 1.1}px; --least-width: ${width * LEAST_SCALE}px`;
  parent.append(
    figureFrame(
      frame,
      element("div", { class: "scrolls", tabindex: 0, role: "region", "aria-label": frame.title }, drawing),
    ),
  );
}
