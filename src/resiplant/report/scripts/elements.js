// Building the page. Strings only ever become text nodes, so nothing that a user typed can be markup.

const SVG_NAMESPACE = "http://www.w3.org/2000/svg";
const isShown = (part) => part !== null && part !== undefined && part !== false;

function toNodes(content) {
  return [content].flat(Infinity).filter(isShown).map(toNode);
}

function toNode(part) {
  if (part instanceof Node) return part;
  if (typeof part !== "object") return document.createTextNode(String(part));
  if ("strong" in part) return element("strong", {}, part.strong);
  if ("code" in part) return element("code", {}, part.code);
  if ("plant" in part) return element("a", { href: plantAddress(part.plant.id) }, part.plant.name);
  throw new TypeError(`This is not text: ${Object.keys(part)}`);
}

function fill(node, attributes, content) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (isShown(value)) node.setAttribute(name, value);
  }
  for (const child of toNodes(content)) node.append(child);
  return node;
}

/** An attribute whose value is a function listens for the event of that name. */
const element = (tag, attributes = {}, ...content) => fill(document.createElement(tag), attributes, content);

const svgElement = (tag, attributes = {}, ...content) =>
  fill(document.createElementNS(SVG_NAMESPACE, tag), attributes, content);

const plantAddress = (id) => `#plant/${encodeURIComponent(id)}`;
const shortened = (text, length) => (text.length > length ? `${text.slice(0, length - 1)}…` : text);

/** Lines of at most `width` characters, broken at spaces where there are any. */
function wrapped(text, width, mostLines) {
  const lines = String(text)
    .split("\n")
    .flatMap(
      (line) =>
        line.match(new RegExp(`\\S.{0,${width - 1}}(?=\\s|$)|\\S.{0,${width - 2}}[-_]|\\S.{0,${width - 1}}`, "gu")) ??
        [],
    );
  if (lines.length <= mostLines) return lines;
  return [...lines.slice(0, mostLines - 1), shortened(lines.slice(mostLines - 1).join(" "), width)];
}

function figureFrame({ title, note }, body) {
  return element(
    "figure",
    {},
    element("figcaption", {}, title),
    body,
    note && element("p", { class: "caption" }, note),
  );
}
