// Lays out a figure's panels, takes the reader's input, and shows the panels in
// place of the PNG once they are drawn.

const THINNED = "Thinned: this view holds only part of the data. The figure's CSV has all of it.";
const KEYS = "Arrow keys show values, plus and minus zoom, Shift and an arrow move the view, and Escape resets it.";
const STYLE = `.itinera-figure[data-state=drawn]>img,.itinera-print{display:none}
@media print{.itinera-chart{display:none!important}.itinera-print{display:grid}
.itinera-figure[data-state]>img{display:block;max-height:21cm;object-fit:contain;object-position:left}}`;

// isDark follows the page's own choice, then JupyterLab's, and then the reader's if the page has a dark scheme.
function isDark(root) {
  const chosen = document.documentElement.dataset.theme, jupyter = document.body.dataset.jpThemeLight;
  if (chosen === "dark" || chosen === "light") return chosen === "dark";
  if (jupyter && document.getElementById("jupyter-config-data")) return jupyter === "false";
  const schemes = getComputedStyle(root).colorScheme + document.querySelector("meta[name=color-scheme]")?.content;
  return schemes.includes("dark") && (!schemes.includes("light") || matchMedia("(prefers-color-scheme: dark)").matches);
}

// legendNode's entries hide and show their layers when clicked.
function legendNode(entries, hidden, built) {
  const nodes = entries.map(entry => {
    const node = element(entry.layers ? "button" : "span", "all:unset;outline:revert;display:flex;align-items:center;gap:4px", labelNode(entry.label));
    node.insertAdjacentHTML("afterbegin", built.onPaper ? entry.swatch : themed(entry.swatch));
    if (built.onPaper) node.firstChild.style.background = "#fff";
    if (!entry.layers) return node;
    node.style.cursor = "pointer";
    node.ariaPressed = "true";
    node.onclick = () => {
      const show = hidden.has(entry.layers[0]);
      for (const layer of entry.layers) hidden[show ? "delete" : "add"](layer);
      node.ariaPressed = String(show);
      node.style.opacity = show ? 1 : 0.35;
      built.draw();
    };
    return node;
  });
  return element("div", "display:flex;flex-wrap:wrap;justify-content:center;gap:2px 14px;font-size:12px;margin-top:auto", ...nodes);
}

// tooltip returns a function that shows {lines, at}, with a ring on that place, or else nothing.
function tooltip(host) {
  const floating = "position:absolute;z-index:9;pointer-events:none;display:none;box-sizing:border-box;";
  const tip = element("div", `${floating}background:${theme.paper};border:1px solid #888;border-radius:3px;padding:3px 7px;` +
    "font-size:12px;width:max-content;max-width:min(20em,100%)");
  const ring = element("div", `${floating}width:11px;height:11px;translate:-50% -50%;border:1.5px solid #000;outline:1px solid #fff;border-radius:50%`);
  tip.setAttribute("role", "tooltip");
  tip.ariaLive = "polite";
  host.append(ring, tip);
  return found => {
    tip.style.display = found ? "block" : "none";
    ring.style.display = found?.at ? "block" : "none";
    if (!found) return;
    const [x, y] = found.at ?? [0, 0];
    tip.replaceChildren(...found.lines.filter(line => line?.length).map(line => element("div", "", labelNode(line))));
    tip.style.left = clamp(x + (x > host.clientWidth / 2 ? -12 - tip.offsetWidth : 12), 0, host.clientWidth - tip.offsetWidth) + "px";
    tip.style.top = (y > tip.offsetHeight + 8 ? y - tip.offsetHeight - 8 : y + 12) + "px";
    Object.assign(ring.style, { left: x + "px", top: y + "px" });
  };
}

// listen connects the pointer and the keys to a panel.
function listen(host, built, say) {
  // ECharts never hears of a swipe or the wheel, so they scroll the page. A tap arrives as a mouse event.
  for (const type of ["touchstart", "touchmove", "touchend", "wheel", "mousewheel"]) {
    host.addEventListener(type, event => event.stopPropagation(), { capture: true, passive: true });
  }
  const point = event => {
    const box = host.getBoundingClientRect();
    say(built.pick?.(event.clientX - box.x, event.clientY - box.y));
  };
  host.addEventListener("mousemove", point, true);
  host.onmouseleave = host.onblur = () => say();
  // JupyterLab gives the focus to the cell when a button goes down.
  host.addEventListener("mouseup", () => setTimeout(() => host.focus({ preventScroll: true })), true);
  host.ondblclick = () => built.reset?.();
  host.onkeydown = event => {
    const arrow = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key];
    const factor = { "+": 2, "=": 2, "-": 0.5 }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (arrow && !event.shiftKey) say(built.step(...arrow));
    else if (arrow) built.move?.(...arrow);
    else if (factor) built.zoom?.(factor);
    else if (event.key === "Escape" || event.key === "0") built.reset?.();
    else return;
    event.preventDefault();
    event.stopPropagation();
  };
}

// A builder gets the panel's description, its chart, the element around that
// chart, the set of hidden layers, and a function to call when the view changes.
// It returns:
//   height(width, wrapped), and draw(), which fills the chart at its present size;
//   pick(x, y) and step(dx, dy), which return what the tooltip is to show;
//   and as it has them, zoom(factor), move(dx, dy), reset(), a hint, controls,
//   the narrowest width that suits it, and more to print after the PNG.
async function buildPanel(panel, board, charts) {
  const surface = element("div", "");
  const notice = element("div", "font-size:12px;text-align:center;font-weight:600");
  const host = Object.assign(element("div", "position:relative;touch-action:manipulation", surface), { tabIndex: 0, role: "application" });
  const title = element("div", "text-align:center;font-size:14px", labelNode(panel.title));
  const header = element("div", "display:flex;flex-direction:column;gap:2px", title);
  const body = element("div", "min-width:0", host, notice);
  host.ariaLabel = `${title.textContent || "Chart"}. ${KEYS}`;
  host.dataset.lmSuppressShortcuts = "true"; // or JupyterLab takes the keys
  notice.role = "status";
  // The subgrid lines up the charts of a row, whatever their legends need.
  const cell = element("div", "display:grid;grid-row:span 2;grid-template-rows:subgrid;grid-template-columns:100%;min-width:0;row-gap:0", header, body);
  board.append(cell);
  const chart = echarts.init(surface, null, { width: 300, height: 200 });
  charts.push(chart);
  const hidden = new Set(), say = tooltip(host);
  const viewChanged = magnification => {
    // Even a whole layer is placed only to a millionth of the ranges.
    notice.textContent = magnification > (panel.thinned ? 1.001 : 2000) ? THINNED : "";
    say();
  };
  const built = await builders[panel.kind](panel, chart, host, hidden, viewChanged);
  listen(host, built, say);
  header.append(legendNode(panel.legend ?? [], hidden, built));
  body.append(built.controls ?? "");
  const resize = (width, wrapped) => new Promise(resolve => {
    chart.resize({ width, height: Math.round(built.height(width, wrapped)) });
    chart.on("finished", resolve);
    built.draw();
  });
  return { ...built, host, resize };
}

// toolbar acts on the panel that was used last. It is all that a finger needs.
function toolbar(panels) {
  const touch = matchMedia("(pointer: coarse)").matches, movable = panels.filter(panel => panel.move);
  const hints = touch ? "Tap for a value." : [...new Set(panels.map(panel => panel.hint))].join(" ");
  let active = movable[0];
  for (const panel of movable) panel.host.onfocus = () => { active = panel; };
  const button = (text, ariaLabel, onclick) => Object.assign(element("button", `font:inherit;color:inherit;background:none;cursor:pointer;` +
    `border:1px solid #888;border-radius:3px;padding:0 6px;min-width:${touch ? 36 : 24}px;height:${touch ? 36 : 22}px`, text), { ariaLabel, title: ariaLabel, onclick });
  return element("div", `grid-column:1/-1;display:flex;flex-wrap:wrap;justify-content:end;align-items:center;gap:4px;font-size:11px;color:${theme.faint}`,
    element("span", "margin-right:4px", hints), ...(active ? [
      button("←", "Move left", () => active.move(-1, 0)), button("→", "Move right", () => active.move(1, 0)),
      button("+", "Zoom in", () => active.zoom(2)), button("−", "Zoom out", () => active.zoom(0.5)),
      button("Reset", "Reset the view", () => panels.forEach(panel => panel.reset?.())),
    ] : []));
}

async function build(root, figure, charts) {
  await load("echarts");
  if (figure.panels.some(panel => panel.kind === "space")) {
    const probe = document.createElement("canvas").getContext("webgl");
    if (!probe) throw new Error("the browser has no WebGL");
    probe.getExtension("WEBGL_lose_context")?.loseContext();
    await load("echarts-gl");
  }
  const dark = isDark(root), [padding, gap] = [6, 10];
  theme = dark ? { dark, ink: "#e8e8e8", paper: "#1a1a1a", grid: "#3a3a3a", faint: "#b0b0b0" } : { dark, ink: "#000", paper: "#fff", grid: "#e6e6e6", faint: "#606060" };
  const board = element("div", `display:grid;gap:${gap}px;box-sizing:border-box;max-width:${figure.width}px;padding:${padding}px;` +
    `background:${theme.paper};color:${theme.ink};color-scheme:${dark ? "dark" : "light"};border-radius:3px;font:13px/1.35 ${FONT}`);
  board.className = "itinera-chart";
  const panels = [];
  for (const panel of figure.panels) panels.push(await buildPanel(panel, board, charts));
  board.append(toolbar(panels));
  const narrowest = gap + Math.max(...panels.map(panel => panel.narrowest ?? 160));
  let fitted;
  const fit = async () => {
    const width = Math.min(figure.width, root.clientWidth || fitted || figure.width);
    if (width === fitted) return;
    fitted = width;
    const inner = width - 2 * padding + gap;
    // A narrow window gets fewer columns, of equal width.
    const room = Math.max(1, Math.floor(inner / narrowest)), wrapped = width < 0.85 * figure.width && room < figure.columns.length;
    const widths = (wrapped ? Array(room).fill(1 / room) : figure.columns).map(share => Math.max(80, Math.floor(share * inner - gap)));
    board.style.gridTemplateColumns = widths.map(w => w + "px").join(" ");
    await Promise.all(panels.map((panel, i) => panel.resize(widths[i % widths.length], wrapped)));
  };
  await fit();
  return { nodes: [board, ...panels.flatMap(panel => panel.printed ?? [])], fit };
}

function show(root, figure) {
  const live = window.itineraFigures ??= new Map(), preference = matchMedia("(prefers-color-scheme: dark)");
  if (!document.getElementById("itinera-figure-style")) {
    document.head.append(Object.assign(document.createElement("style"), { id: "itinera-figure-style", textContent: STYLE }));
  }
  let charts = [], drawn;
  const themeWatcher = new MutationObserver(() => retheme());
  const release = () => {
    for (const chart of charts.splice(0)) chart.dispose();
    for (const node of drawn?.nodes ?? []) node.remove();
    drawn = undefined;
    live.delete(root);
    themeWatcher.disconnect();
    preference.removeEventListener("change", retheme);
    delete root.dataset.state;
  };
  const retheme = () => {
    // A page turns light while it prints, but then it shows the PNG.
    if (!drawn || matchMedia("print").matches || isDark(root) === theme.dark) return;
    release();
    start();
  };
  const start = async () => {
    // Figures whose cells were run again give back their WebGL contexts.
    for (const [other, releaseOther] of live) if (!other.isConnected) releaseOther();
    root.dataset.state = "loading";
    try {
      drawn = await build(root, figure, charts);
      root.querySelector("img").after(...drawn.nodes);
      live.set(root, release);
      root.dataset.state = "drawn";
      preference.addEventListener("change", retheme);
      for (const node of [document.documentElement, document.body]) themeWatcher.observe(node, { attributeFilter: ["data-theme", "data-jp-theme-light"] });
      retheme();
    } catch (error) {
      release();
      Object.assign(root.dataset, { state: "static", reason: String(error) });
    }
  };
  start().then(() => new ResizeObserver(() => requestAnimationFrame(() => {
    if (root.isConnected && !root.dataset.state) start();
    drawn?.fit();
  })).observe(root));
}
