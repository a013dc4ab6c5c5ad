// A panel with two axes.

const TICK_SIZE = 12, TITLE_ROOM = 19, BAR_ROOM = 22;

// axisOption sets the scene's ticks, or leaves those of a zoomed view to ECharts.
function axisOption(axis, zoomed) {
  const customValues = zoomed && !axis.named ? null : axis.ticks.map(tick => coordinateAt(axis, tick.at));
  const formatter = c => richText(customValues ? axis.ticks[customValues.indexOf(c)]?.label : numberLabel(valueOf(axis, c)));
  return {
    min: axis.from, max: axis.to, axisTick: { show: true, customValues },
    axisLabel: {
      ...textStyle(TICK_SIZE), customValues, formatter, margin: 9, hideOverlap: true, rotate: axis.slant ?? 0,
      showMinLabel: Boolean(customValues), showMaxLabel: Boolean(customValues),
    },
  };
}

function paintCells(context, grid, toPixel) {
  const snap = v => Math.round(v * devicePixelRatio) / devicePixelRatio;
  const xs = grid.xEdges?.map(x => snap(toPixel([x, 0])[0])), ys = grid.yEdges?.map(y => snap(toPixel([0, y])[1]));
  grid.levels.forEach((level, k) => {
    const i = k % grid.x.length, j = Math.floor(k / grid.x.length);
    context.fillStyle = grid.colors[level];
    if (level >= 0) context.fillRect(xs[i], ys[j + 1], xs[i + 1] - xs[i], ys[j] - ys[j + 1]);
  });
}

// paintCloud sets pixels directly, which is many times as fast as drawing each dot.
function paintCloud(context, { stream, mesh }, { symbolSize, itemStyle }, toPixel, area) {
  const { width, height } = context.canvas;
  const [[x0, y0], [x1, y1]] = [[0, 1], [1, 0]].map(p => toPixel(p).map((v, k) => (v - (k ? area.y : area.x)) * devicePixelRatio));
  // Dots as large as the mesh's cells leave no false gaps.
  const [w, h] = [x1 - x0, y1 - y0].map(length => Math.max(Math.round(symbolSize * devicePixelRatio), Math.ceil(length / mesh)));
  const image = context.createImageData(width, height), pixels = new Uint32Array(image.data.buffer);
  const [color] = new Uint32Array(Uint8Array.of(...echarts.color.parse(itemStyle.color).slice(0, 3), 255 * itemStyle.opacity).buffer);
  let cell = 0;
  for (const step of stream) {
    cell += step;
    const left = Math.round(x0 + (cell % mesh + 0.5) / mesh * (x1 - x0) - w / 2);
    const top = Math.round(y0 + (Math.floor(cell / mesh) + 0.5) / mesh * (y1 - y0) - h / 2);
    for (let y = Math.max(top, 0); y < Math.min(top + h, height); y++) {
      for (let x = Math.max(left, 0); x < Math.min(left + w, width); x++) pixels[y * width + x] = color;
    }
  }
  context.putImageData(image, 0, 0);
}

// Each function returns the elements of a mark for which ECharts has no series.
const SHAPES = {
  cells: (mark, series, toPixel, area) => [painted(area, context => paintCells(context, mark.grid, toPixel))],
  cloud: (mark, series, toPixel, area) => [painted(area, context => paintCloud(context, mark, series, toPixel, area))],
  fill: (mark, { itemStyle }, toPixel) => mark.pieces.map(piece => (
    { type: "polygon", shape: { points: piece.map(toPixel) }, style: { fill: itemStyle.color, opacity: itemStyle.opacity } })),
  symbols(mark, { symbol, itemStyle }, toPixel) {
    const [x, y] = toPixel(mark.pieces[0][0]), [u, v] = toPixel(mark.toward);
    return [{ type: "path", shape: { pathData: symbol.slice("path://".length) }, x, y, rotation: Math.atan2(y - v, u - x), style: { fill: itemStyle.color } }];
  },
  notes: (mark, series, toPixel) => mark.notes.map(({ at, offset, label, size, color, halo }) => ({ type: "text", style: {
    ...textStyle(size, color), text: richText(label), fill: color, stroke: halo ? "#fff" : null, lineWidth: 2,
    align: "center", verticalAlign: "middle", x: toPixel(at)[0] + offset[0], y: toPixel(at)[1] - offset[1],
  } })),
};

function plotSeries(series, mark, x, y) {
  const base = { ...series, silent: true, clip: true, progressive: 0 };
  const place = ([u, v]) => [coordinateAt(x, u), coordinateAt(y, v)];
  if (mark.shape === "symbols" && !mark.toward) return { ...base, data: mark.pieces.flat().map(place) };
  if (mark.shape === "stroke") {
    const lineStyle = { ...series.lineStyle, type: mark.dashes ?? "solid", join: "round" };
    return { ...base, lineStyle, data: mark.pieces.flatMap(piece => [...piece.map(place), [NaN, NaN]]) };
  }
  const renderItem = ({ coordSys }, api) => ({ type: "group", children: SHAPES[mark.shape](mark, series, p => api.coord(place(p)), coordSys) });
  return { ...base, type: "custom", renderItem, data: [place([0, 0])] };
}

function describeCell({ grid }, panel, [u, v]) {
  const before = (edges, at) => (edges ?? []).findIndex(edge => edge > at) - 1;
  const i = before(grid.xEdges, u), j = before(grid.yEdges, v), k = j * grid.x.length + i;
  if (i < 0 || j < 0 || grid.levels[k] < 0) return null;
  const { x, y } = panel.axes, color = grid.scale;
  const category = color.named && panel.legend?.filter(entry => !entry.layers)[grid.levels[k]]?.label;
  return [reading(x, "x", grid.x[i]), reading(y, "y", grid.y[j]), category || reading(color, "value", grid.z[k])];
}

// decorations returns the axis titles and the colour bar, which stand around the data area.
function decorations(panel, room, bar) {
  const { x, y, y2 } = panel.axes, color = bar?.scale;
  const tall = `position:absolute;top:${room.top}px;bottom:${room.bottom}px;`;
  const title = (axis, place) => element("div", `${place};pointer-events:none;display:flex;justify-content:center;text-align:center`,
    axis.hidden ? "" : element("span", "flex:none", labelNode(axis.label)));
  const upright = (axis, side) => title(axis, `${tall}${side};writing-mode:vertical-rl;text-orientation:sideways;rotate:180deg`);
  const nodes = [title(x, `position:absolute;bottom:2px;left:${room.left}px;right:${room.right}px`), upright(y, `left:${room.left - room.y}px`)];
  if (y2) nodes.push(upright(y2, `right:${room.right - room.y2}px`));
  if (bar) {
    const edge = room.right - room.y2 - room.bar;
    const marks = color.ticks.map(tick => element("div",
      `position:absolute;left:100%;bottom:${100 * tick.at}%;translate:0 50%;font-size:${TICK_SIZE}px;width:max-content`, "‐ ", labelNode(tick.label)));
    nodes.push(upright(color, `right:${edge}px`), element("div",
      `${tall}right:${edge + room.bar - BAR_ROOM}px;width:12px;outline:1px solid #000;background:linear-gradient(to top,${bar.colors})`, ...marks));
  }
  return nodes;
}

builders.plot = async (panel, chart, host, hidden) => {
  const { x, y, y2 } = panel.axes;
  const marks = await Promise.all((panel.option.series ?? []).map(series => unpackMark(series.data, 2)));
  const probes = await Promise.all((panel.probes ?? []).map(probe => unpackProbe(probe, panel.axes)));
  const series = marks.map((mark, i) => ({ ...plotSeries(panel.option.series[i], mark, x, panel.option.series[i].yAxisIndex ? y2 : y), id: String(i), z: 2 + i }));
  const cells = marks.find(mark => mark.grid), bar = cells && !cells.grid.scale.named && !cells.grid.scale.hidden ? cells.grid : null;
  const overlay = element("div", "");
  host.append(overlay);
  let zoomed = false;

  const widest = axis => Math.ceil(Math.max(zoomed ? 45 : 0, ...axis.ticks.map(tick => labelWidth(tick.label, TICK_SIZE))));
  const breadth = axis => !axis || axis.hidden ? 0 : widest(axis) + 10 + (axis.label ? TITLE_ROOM : 0);
  const measure = () => {
    const room = { y: breadth(y), y2: breadth(y2), bar: bar ? breadth(bar.scale) + BAR_ROOM : 0 };
    const labels = x.slant ? Math.ceil(0.65 * widest(x)) + 20 : 15 * (x.lines ?? 1) + 13;
    // The print layout's margins line the panels up.
    return {
      ...room, top: 10, left: Math.max(room.y, panel.left, 8), right: Math.max(room.y2 + room.bar, panel.right, 8),
      bottom: x.hidden ? 10 : labels + (x.label ? TITLE_ROOM : 0),
    };
  };
  const layout = () => {
    const room = measure();
    overlay.replaceChildren(...decorations(panel, room, bar));
    return {
      grid: { left: room.left, right: room.right, top: room.top, bottom: room.bottom, borderColor: "#000", z: 1e4 },
      xAxis: axisOption(x, zoomed), yAxis: [y, y2].filter(Boolean).map(axis => axisOption(axis, zoomed)),
    };
  };
  chart.on("datazoom", event => setTimeout(() => {
    zoomed = event.start !== 0;
    chart.setOption(layout());
  }));
  chart.getZr().on("dblclick", () => chart.dispatchAction({ type: "dataZoom", start: 0, end: 100 }));

  addTooltip(chart, host, (px, py) => {
    if (!chart.containPixel("grid", [px, py])) return null;
    const [[x0, y0], [x1, y1]] = [[x.from, y.from], [x.to, y.to]].map(p => chart.convertToPixel("grid", p));
    let nearest = (cells ? 6 : 40) ** 2, describe = () => cells && describeCell(cells, panel, [(px - x0) / (x1 - x0), (py - y0) / (y1 - y0)]);
    for (const probe of probes.filter(probe => !hidden.has(probe.layer))) {
      probe.places.forEach((p, i) => {
        const distance = (x0 + p[0] * (x1 - x0) - px) ** 2 + (y0 + p[1] * (y1 - y0) - py) ** 2;
        if (distance < nearest) [nearest, describe] = [distance, () => probe.describe(i)];
      });
    }
    return describe();
  });

  // The toolbox itself stays out of sight: dragging always zooms, and a double click goes back.
  const toolbox = { top: -100, feature: { dataZoom: { filterMode: "none", brushStyle: { color: "rgba(0,114,178,0.15)" } } } };
  let started = false;
  return {
    hint: "Drag to zoom, double-click to go back.",
    height(width) {
      const room = measure();
      return panel.aspect * (width - room.left - room.right) + room.top + room.bottom;
    },
    draw() {
      const shown = series.map((one, i) => hidden.has(marks[i].layer) ? { ...one, data: [] } : one);
      if (!started) chart.setOption({ ...panel.option, toolbox, tooltip: { show: false }, series: [] });
      chart.setOption({ ...layout(), series: shown });
      if (!started) chart.dispatchAction({ type: "takeGlobalCursor", key: "dataZoomSelect", dataZoomSelectActive: true });
      started = true;
    },
  };
};
