// Shows the page that the address names, and gives sections their entry point.

const PAGES = new Map([
  ["plant", drawPlant],
  ["plants", drawPortfolio],
  ["variants", drawVariants],
  ["distributions", drawDistributions],
  ["map", drawMap],
  ["problems", drawProblems],
]);

function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function showPage({ isFirst = false }) {
  const [, name, id, query] = location.hash.match(/^#?([^/?]*)\/?([^?]*)\??(.*)$/);
  const [opening, drawn] = ["opening", "page"].map((id) => document.getElementById(id));
  const draw = PAGES.get(name);
  study.shownFamily = null;
  opening.hidden = Boolean(draw);
  drawn.hidden = !draw;
  Page.draw(drawn, (page) => draw?.(page, decoded(id), new URLSearchParams(query)));
  for (const link of document.querySelectorAll("header a")) {
    if (link.hash === `#${draw ? name : "overview"}`) link.setAttribute("aria-current", "page");
    else link.removeAttribute("aria-current");
  }
  const heading = (draw ? drawn : opening).querySelector("h1");
  document.title = `${heading.textContent} · Resilience report`;
  const target = !draw && document.getElementById(name);
  if (target) target.scrollIntoView();
  else if (!isFirst) {
    scrollTo(0, 0);
    heading.focus({ preventScroll: true });
  }
  // Whatever prints or photographs the report can wait for this.
  const address = location.hash;
  delete document.body.dataset.shown;
  drawing.then(() => address === location.hash && (document.body.dataset.shown = address));
}

addEventListener("DOMContentLoaded", async () => {
  try {
    await loadStudy();
  } catch (error) {
    console.error(error);
    const message = "Only this page can be shown: the file is damaged, or this browser is from before 2023.";
    document.querySelector("h1").after(element("p", { class: "fault", role: "alert" }, message));
    return;
  }
  document.querySelector("header nav").hidden = false;
  addEventListener("hashchange", showPage);
  showPage({ isFirst: true });
});

window.resiplant = { format, theme, section: (method, draw) => sections.set(method, draw) };
