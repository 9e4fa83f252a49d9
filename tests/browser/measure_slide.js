// Measures the slide on the screen, once it has been drawn. Distances are in pixels.
async () => {
  const notebook = jupyterapp.shell.currentWidget.content;
  const cells = notebook.widgets.filter((cell) => cell.hasClass("jp-deck-mod-onscreen"));
  const all = (selector) => cells.flatMap((cell) => [...cell.node.querySelectorAll(selector)]);
  const frame = () => new Promise(requestAnimationFrame);
  const box = (element) => element.getBoundingClientRect();
  const height = () => notebook.outerNode.scrollHeight;

  // Markdown, mathematics, fonts and pictures all arrive late, and each changes the size.
  const drawn = (cell) => {
    if (cell.isPlaceholder()) return false;
    if (cell.model.type !== "markdown") return true;
    const prose = cell.model.sharedModel.source.replace(/`+[^`]*`+|\\\$/g, "");
    const awaited = /\$[^$]+\$/.test(prose) ? "mjx-container" : ".jp-RenderedMarkdown > *";
    return !prose.trim() || cell.node.querySelector(awaited);
  };
  const ready = () =>
    cells.every(drawn) &&
    all(".jp-RenderedLatex").every((output) => output.querySelector("mjx-container")) &&
    all("img").every((picture) => picture.complete);
  const deadline = Date.now() + 30000;
  let before;
  do {
    before = height();
    await frame();
    await document.fonts.ready;
  } while ((!ready() || height() !== before) && Date.now() < deadline);

  // Content is too wide if it passes the slide's edge, or hides behind a scroll bar of its own.
  const edge = box(notebook.node).right;
  const shown = all("*:not(svg *, mjx-assistive-mml, mjx-assistive-mml *)").filter((element) =>
    element.checkVisibility({ visibilityProperty: true }),
  );
  const scrolls = (element) => /auto|scroll/.test(getComputedStyle(element).overflowX);
  const tooWide = (element) =>
    Math.max(box(element).right - edge, scrolls(element) ? element.scrollWidth - element.clientWidth : 0);
  const scrolledAway = (element) => element.scrollHeight - element.clientHeight;
  const cutOff = (element) => {
    const { top, right, bottom, left } = box(element);
    return Math.max(-top, -left, bottom - innerHeight, right - edge, scrolledAway(element));
  };
  const worst = (distances) => Math.round(Math.max(0, ...distances));
  const hiddenOutput = worst(all(".jp-mod-outputsScrolled .jp-Cell-outputArea").map(scrolledAway));

  return {
    cells: cells.map((cell) => notebook.widgets.indexOf(cell)),
    words: cells[0].model.sharedModel.source.split(/\s+/).slice(0, 8).join(" "),
    drawn: ready(),
    height: Math.round(height()),
    too_tall: worst([height() - innerHeight, scrolledAway(notebook.outerNode), hiddenOutput]),
    too_wide: worst(shown.map(tooWide)),
    explorers: all(".ep-explorer").length,
    explorer_cut: worst(all(".ep-explorer").map(cutOff)),
  };
}
