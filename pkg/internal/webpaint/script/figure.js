// Lays out a figure's panels, and swaps the PNG for them once they are drawn.


// legendNode's entries hide and show their layers when clicked.
function legendNode(entries, hidden, redraw) {
  const buttons = entries.map(entry => {
    const button = element("button", "all:unset;outline:revert;display:flex;align-items:center;gap:4px", labelNode(entry.label));
    button.insertAdjacentHTML("afterbegin", entry.swatch);
    button.disabled = !entry.layers;
    if (!entry.layers) return button;
    button.style.cursor = "pointer";
    button.ariaPressed = "true";
    button.onclick = () => {
      const show = hidden.has(entry.layers[0]);
      for (const layer of entry.layers) hidden[show ? "delete" : "add"](layer);
      button.ariaPressed = String(show);
      button.style.opacity = show ? 1 : 0.35;
      redraw();
    };
    return button;
  });
  return element("div", "display:flex;flex-wrap:wrap;justify-content:center;gap:2px 14px;font-size:12px;margin-top:auto", ...buttons);
}

// A builder gets the panel's description, its chart, the element around that
// chart, and the set of hidden layers. It returns height(width), and draw(),
// which fills the chart at its present size. It may return controls, and a hint on their use.
async function buildPanel(panel, board, charts) {
  const surface = element("div", "");
  const host = element("div", "position:relative", surface);
  const title = element("div", "text-align:center;font-size:14px", labelNode(panel.title));
  const header = element("div", "display:flex;flex-direction:column;gap:2px", title);
  const body = element("div", "min-width:0", host);
  // The subgrid lines up the charts of a row, whatever their legends need.
  const cell = element("div", "display:grid;grid-row:span 2;grid-template-rows:subgrid;grid-template-columns:100%;min-width:0;row-gap:0", header, body);
  board.append(cell);
  const chart = echarts.init(surface, null, { width: 300, height: 200 });
  charts.push(chart);
  const hidden = new Set();
  const built = await builders[panel.kind](panel, chart, host, hidden);
  header.append(legendNode(panel.legend ?? [], hidden, built.draw));
  body.append(built.controls ?? "");
  const resize = width => new Promise(resolve => {
    chart.resize({ width, height: Math.round(built.height(width)) });
    chart.on("finished", resolve);
    built.draw();
  });
  return { resize, hint: built.hint };
}

async function build(root, figure, charts) {
  await load("echarts");
  if (figure.panels.some(panel => panel.kind === "space")) {
    const probe = document.createElement("canvas").getContext("webgl");
    if (!probe) throw new Error("the browser has no WebGL");
    probe.getExtension("WEBGL_lose_context")?.loseContext();
    await load("echarts-gl");
  }
  const [padding, gap, narrowest] = [6, 10, 170];
  // A white card reads the same in light and dark themes.
  const board = element("div", `display:grid;gap:${gap}px;box-sizing:border-box;max-width:${figure.width}px;padding:${padding}px;` +
    `background:#fff;color:#000;color-scheme:light;border-radius:3px;font:13px/1.35 ${FONT}`);
  const panels = [];
  for (const panel of figure.panels) panels.push(await buildPanel(panel, board, charts));
  const hints = [...new Set(panels.map(panel => panel.hint))].join(" ");
  board.append(element("div", `grid-column:1/-1;margin-top:-${gap}px;text-align:right;font-size:10px;color:#707070`, hints));
  let fitted;
  const fit = async () => {
    const width = Math.min(figure.width, root.clientWidth || fitted || figure.width);
    if (width === fitted) return;
    fitted = width;
    const inner = width - 2 * padding + gap;
    // A narrow window gets fewer columns, of equal width.
    const room = Math.max(1, Math.floor(inner / narrowest));
    const shares = room >= figure.columns.length ? figure.columns : Array(room).fill(1 / room);
    const widths = shares.map(share => Math.max(narrowest - gap, Math.floor(share * inner - gap)));
    board.style.gridTemplateColumns = widths.map(w => w + "px").join(" ");
    await Promise.all(panels.map((panel, i) => panel.resize(widths[i % widths.length])));
  };
  await fit();
  return { board, fit };
}

function show(root, figure) {
  const picture = root.querySelector("img");
  const live = window.itineraFigures ??= new Map();
  let charts = [], drawn;
  const release = () => {
    for (const chart of charts.splice(0)) chart.dispose();
    drawn?.board.replaceWith(picture);
    drawn = undefined;
    live.delete(root);
    delete root.dataset.state;
  };
  const start = async () => {
    // Figures whose cells were run again give back their WebGL contexts.
    for (const [other, releaseOther] of live) if (!other.isConnected) releaseOther();
    root.dataset.state = "loading";
    try {
      drawn = await build(root, figure, charts);
      picture.replaceWith(drawn.board);
      live.set(root, release);
      root.dataset.state = "drawn";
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
