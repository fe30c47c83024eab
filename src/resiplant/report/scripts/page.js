// What a section draws with. docs/report.md describes each call.

class Page {
  #node;

  constructor(node) {
    this.#node = node;
  }

  /** Redraws `node`. A fault shows in its place, and leaves the rest of the report standing. */
  static draw(node, write) {
    clear(node);
    const page = new Page(node);
    try {
      write(page);
    } catch (error) {
      if (error instanceof LeftOut) page.note(error.message);
      else page.add(faultNotice(error));
    }
  }

  add(node) {
    return this.#node.appendChild(node);
  }

  title(text) {
    this.add(element("h1", { tabindex: -1 }, text));
  }

  /** Titled parts, each `[title, write]`, under links to them. */
  parts(parts) {
    const contents = this.add(element("nav", { class: "contents", "aria-label": "On this page" }));
    for (const [title, write] of parts.filter(isShown)) {
      const [heading, body] = [element("h2", { tabindex: -1 }, title), element("div")];
      const section = this.add(element("section", {}, heading, body));
      const click = (event) => {
        event.preventDefault();
        section.scrollIntoView();
        heading.focus();
      };
      contents.append(element("a", { href: location.hash, click }, title));
      Page.draw(body, write);
    }
  }

  heading(...text) {
    this.add(element("h3", {}, text));
  }

  say(...text) {
    this.add(element("p", {}, text));
  }

  note(...text) {
    this.add(element("p", { class: "note" }, text));
  }

  list(items) {
    this.add(
      element(
        "ul",
        {},
        items.filter(isShown).map((item) => element("li", {}, item)),
      ),
    );
  }

  figures(figures) {
    this.add(element("dl", { class: "figures" }, figures.filter(isShown).map(keyFigure)));
  }

  table(table) {
    this.add(new SortableTable({ ...table, columns: table.columns.filter(isShown) }).node);
  }

  chart(chart) {
    addChart(this.#node, chart, () => ({ ...chart, traces: chart.traces.filter(isShown) }));
  }

  bars(bars) {
    addBars(this.#node, bars);
  }

  graph(graph) {
    addGraph(this.#node, graph);
  }

  choose(label, options, write) {
    if (!options.length) return;
    const part = element("div");
    const draw = (position) => Page.draw(part, (page) => write(options[position], page));
    if (options.length > 1) {
      const choices = options.map((option) => element("option", {}, option.label ?? option));
      const chooser = element("select", { change: () => draw(chooser.selectedIndex) }, choices);
      this.add(element("label", { class: "chooser" }, element("span", {}, label), chooser));
    }
    this.add(part);
    draw(0);
  }

  details(summary, write) {
    const part = element("div");
    const toggle = () => part.hasChildNodes() || Page.draw(part, write);
    this.add(element("details", { toggle }, element("summary", {}, summary), part));
  }

  beside(write) {
    Page.draw(this.add(element("div", { class: "beside" })), write);
  }
}

function keyFigure(figure) {
  const { kind, qualifier, text, interval } = describeFigure(figure);
  return element(
    "div",
    { class: kind },
    element("dt", {}, figure.label),
    element("dd", { class: "figure" }, qualifier && element("small", {}, `${qualifier} `), text),
    interval && element("dd", {}, `${figure.range ?? "Interval"}: `, element("span", { class: "pair" }, interval)),
    figure.note && element("dd", {}, figure.note),
  );
}

function faultNotice(error) {
  console.error(error);
  const message = `This part could not be drawn, which is a fault in resiplant (${error.message}). `;
  return element("p", { class: "fault", role: "alert" }, message, { code: "resiplant export" }, " gives its figures.");
}
