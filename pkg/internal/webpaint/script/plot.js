// A panel with two axes.

const TICK_SIZE = 12, TITLE_ROOM = 19, BAR_ROOM = 22;

// spaced returns every k-th tick, for the least k at which labels of the given size stay apart.
function spaced(ticks, length, size) {
  for (let k = 1; ; k++) {
    const kept = ticks.filter((_, i) => i % k === 0);
    if (kept.every((tick, i) => !i || Math.abs(tick.at - kept[i - 1].at) * length >= (size(tick) + size(kept[i - 1])) / 2)) return kept;
  }
}

const tickHeight = () => TICK_SIZE + 2;
const tickWidth = tick => Math.max(...richText(tick.label).split("\n").map(line => labelWidth(plain(line.replace(/\{su[bp]\||\}/g, "")), TICK_SIZE))) + 7;

// axisOption sets the scene's ticks, or leaves those of a zoomed view to ECharts.
function axisOption(axis, [from, to], length, size, rotate = 0) {
  const share = to - from, chosen = share > 0.999 || axis.named, ticks = spaced(axis.ticks, length / share, size);
  const customValues = chosen ? ticks.map(tick => coordinateAt(axis, tick.at)) : null, lineStyle = { color: theme.ink };
  // The ends of a zoomed view are no round values, so they get no label.
  const isEnd = c => Math.min(fractionAt(axis, c) - from, to - fractionAt(axis, c)) < share / 1000;
  const formatter = c => richText(chosen ? ticks[customValues.indexOf(c)]?.label : isEnd(c) ? [] : coordinateLabel(axis, c, share));
  return {
    min: axis.from, max: axis.to, splitNumber: clamp(Math.floor(length / (size === tickHeight ? 40 : 100)), 2, 7),
    minInterval: axis.log && share * (axis.to - axis.from) * Math.abs(axis.unit) > 2 ? 1 / Math.abs(axis.unit) : 0,
    axisLine: { lineStyle }, splitLine: { lineStyle: { color: theme.grid } }, axisTick: { show: true, customValues, lineStyle },
    axisLabel: { ...textStyle(TICK_SIZE), customValues, formatter, rotate, margin: 9, hideOverlap: !chosen, showMinLabel: true, showMaxLabel: true },
  };
}

// cellAt returns the cell that holds a fraction, or a negative number. The edges descend on a reversed axis.
const cellAt = (edges, at) => edges.findIndex(edge => edge > at !== edges[0] > at) - 1;
const packedColor = (color, opacity = 1) => new Uint32Array(Uint8Array.of(...echarts.color.parse(color).slice(0, 3), 255 * opacity).buffer)[0];

// rasterised lets paint set pixels directly, which is many times as fast as drawing each cell or dot.
// paint gets them with their width and height, and the pixels at which the ranges begin and end.
function rasterised(area, toPixel, paint) {
  return [painted(area, context => {
    const { width, height } = context.canvas, image = context.createImageData(width, height);
    const ends = [[0, 0], [1, 1]].map(p => toPixel(p).map((v, k) => (v - (k ? area.y : area.x)) * devicePixelRatio));
    paint(new Uint32Array(image.data.buffer), width, height, ...ends);
    context.putImageData(image, 0, 0);
  })];
}

// Each function returns the elements of a mark for which ECharts has no series.
const SHAPES = {
  cells: ({ grid, blank }, series, toPixel, area) => rasterised(area, toPixel, (pixels, width, height, [x0, y0], [x1, y1]) => {
    const colors = grid.colors.map(color => packedColor(color));
    const columns = Array.from({ length: width }, (_, x) => cellAt(grid.xEdges, (x + 0.5 - x0) / (x1 - x0)));
    for (let y = 0; y < height; y++) {
      const j = cellAt(grid.yEdges, (y + 0.5 - y0) / (y1 - y0));
      columns.forEach((i, x) => { pixels[y * width + x] = (i >= 0 && j >= 0 && colors[grid.levels[j * grid.x.length + i]]) || blank; });
    }
  }),
  cloud: ({ stream, mesh }, { symbolSize, itemStyle }, toPixel, area) => rasterised(area, toPixel, (pixels, width, height, [x0, y0], [x1, y1]) => {
    // Dots as large as the mesh's cells leave no false gaps.
    const [w, h] = [x1 - x0, y0 - y1].map(length => Math.max(Math.round(symbolSize * devicePixelRatio), Math.ceil(length / mesh)));
    const color = packedColor(itemStyle.color, itemStyle.opacity);
    let cell = 0;
    for (const step of stream) {
      cell += step;
      const left = Math.round(x0 + (cell % mesh + 0.5) / mesh * (x1 - x0) - w / 2);
      const top = Math.round(y1 + (Math.floor(cell / mesh) + 0.5) / mesh * (y0 - y1) - h / 2);
      for (let y = Math.max(top, 0); y < Math.min(top + h, height) && left < width && left + w > 0; y++) {
        pixels.fill(color, y * width + Math.max(left, 0), y * width + Math.min(left + w, width));
      }
    }
  }),
  fill: (mark, { itemStyle }, toPixel) => mark.pieces.map(piece => (
    { type: "polygon", shape: { points: piece.map(toPixel) }, style: { fill: itemStyle.color, opacity: itemStyle.opacity } })),
  symbols(mark, { symbol, itemStyle }, toPixel) {
    const [x, y] = toPixel(mark.pieces[0][0]), [u, v] = toPixel(mark.toward);
    return [{ type: "path", shape: { pathData: symbol.slice("path://".length) }, x, y, rotation: Math.atan2(y - v, u - x), style: { fill: itemStyle.color } }];
  },
  notes: ({ notes, onPaper, printedWidth }, series, toPixel, area) => notes.flatMap(({ at, offset, label, size, color, halo }) => {
    const [x, y] = toPixel(at), fill = onPaper ? color : themed(color);
    // The numbers of a heat map, which have no halo, shrink with their cells.
    const fontSize = halo ? size : Math.min(14, size * (toPixel([1, 0])[0] - toPixel([0, 0])[0]) / printedWidth);
    if (fontSize < 6 || x < area.x - 1 || x > area.x + area.width + 1 || y < area.y - 1 || y > area.y + area.height + 1) return [];
    const half = Math.min(area.width, labelWidth(label, fontSize) / richText(label).split("\n").length) / 2;
    return [{ type: "text", style: {
      ...textStyle(fontSize, fill), text: richText(label), fill, stroke: halo ? (onPaper ? "#fff" : theme.paper) : null, lineWidth: 2.5,
      align: "center", verticalAlign: "middle", x: halo ? clamp(x + offset[0], area.x + half, area.x + area.width - half) : x, y: y - offset[1],
    } }];
  }),
};

function plotSeries(series, mark, x, y) {
  const base = { ...series, silent: true, clip: true, progressive: 0 };
  const place = ([u, v]) => [coordinateAt(x, u), coordinateAt(y, v)];
  if (mark.shape === "symbols" && !mark.toward) return { ...base, data: mark.pieces.flat().map(place) };
  if (mark.shape === "stroke") {
    const lineStyle = { ...series.lineStyle, type: mark.dashes ?? "solid", join: "round" };
    return { ...base, lineStyle, data: mark.pieces.flatMap(piece => [...piece.map(place), [NaN, NaN]]) };
  }
  // Replacing the children keeps no note that a zoom has left behind.
  const renderItem = ({ coordSys }, api) => ({ type: "group", $mergeChildren: false, children: SHAPES[mark.shape](mark, series, p => api.coord(place(p)), coordSys) });
  return { ...base, type: "custom", renderItem, data: [place([0, 0])] };
}

// describeCell returns the uppermost cell at a place, and what lies under it at the same x and y.
function describeCell(grids, { x, y }, [u, v]) {
  const cells = grids.toReversed().flatMap(grid => {
    const i = cellAt(grid.xEdges, u), j = cellAt(grid.yEdges, v), k = j * grid.x.length + i, level = grid.levels[k];
    if (i < 0 || j < 0 || level < 0) return [];
    const name = grid.scale.label ?? plain("value"), [least, most] = grid.z.length ? [grid.z[k], grid.z[k]] : grid.ranges.slice(2 * level);
    const line = grid.names ? [...(grid.scale.label ? [...name, { text: " = " }] : []), ...(grid.names[level] ?? [])]
      : least === most ? reading(grid.scale, "value", least) : [...name, { text: " " }, ...interval(least, most)];
    return [{ x: grid.x[i], y: grid.y[j], line }];
  });
  const [top] = cells;
  return top && {
    lines: [reading(x, "x", top.x), reading(y, "y", top.y), ...cells.filter(cell => cell.x === top.x && cell.y === top.y).map(cell => cell.line)],
    place: [fractionOf(x, top.x), fractionOf(y, top.y)],
  };
}

// decorations returns the axis titles and the colour bars, which stand around the data area.
function decorations({ x, y, y2 }, room, bars, height) {
  const tall = `position:absolute;top:${room.top}px;bottom:${room.bottom}px;`;
  const title = (axis, place) => element("div", `${place};pointer-events:none;display:flex;justify-content:center;text-align:center`,
    axis.hidden ? "" : element("span", "flex:none", labelNode(axis.label)));
  const upright = (axis, side) => title(axis, `${tall}${side};writing-mode:vertical-rl;text-orientation:sideways;rotate:180deg`);
  const nodes = [title(x, `position:absolute;bottom:2px;left:${room.left}px;right:${room.right}px`), upright(y, `left:${room.left - room.y}px`)];
  let edge = room.right - room.y2;
  if (y2) nodes.push(upright(y2, `right:${edge}px`));
  bars.forEach(({ scale, colors }, i) => {
    const ticks = spaced(scale.ticks, height, tickHeight).map(tick => element("div",
      `position:absolute;left:100%;bottom:${100 * tick.at}%;translate:0 50%;font-size:${TICK_SIZE}px;width:max-content`, "‐ ", labelNode(tick.label)));
    nodes.push(element("div", `${tall}right:${edge - BAR_ROOM}px;width:12px;outline:1px solid;background:linear-gradient(to top,${colors})`, ...ticks));
    nodes.push(upright(scale, `right:${edge -= room.bars[i]}px`));
  });
  return nodes;
}

builders.plot = async (panel, chart, host, hidden, viewChanged) => {
  const { x, y, y2 } = panel.axes, options = panel.option.series ?? [];
  const marks = await Promise.all(options.map(series => unpackMark(series.data, 2)));
  const probes = await Promise.all((panel.probes ?? []).map(probe => unpackProbe(probe, panel.axes)));
  // A heat map keeps its white paper in a dark theme, and so do the layers over it.
  const grids = marks.flatMap(mark => mark.grid ?? []), onPaper = grids.length > 0;
  const series = marks.map((mark, i) => {
    Object.assign(mark, { onPaper, printedWidth: panel.width, blank: mark.grid === grids[0] ? packedColor("#fff") : 0 });
    return { ...plotSeries(onPaper ? options[i] : themedSeries(options[i]), mark, x, options[i].yAxisIndex ? y2 : y), id: String(i), z: 2 + i };
  });
  const overlay = element("div", "");
  host.append(overlay);
  // view holds the fractions of x and of y that are shown, and current the point or cell that was shown last.
  let view = [[0, 1], [0, 1]], wrapped = false, current, area;
  const share = k => view[k][1] - view[k][0];
  const inView = place => view.every(([from, to], k) => place[k] >= from - 1e-9 && place[k] <= to + 1e-9);
  const toPixel = ([u, v]) => [area.x + (u - view[0][0]) / share(0) * area.width, area.y + (view[1][1] - v) / share(1) * area.height];

  const widest = labels => Math.ceil(Math.max(0, ...labels.map(label => labelWidth(label, TICK_SIZE))));
  const breadth = (axis, zoomed) => {
    if (!axis || axis.hidden) return 0;
    // These have at least as many digits as the ticks that ECharts will choose.
    const samples = zoomed && !axis.named ? [0.013, 0.171, 0.839, 0.987].map(f => coordinateLabel(axis, coordinateAt(axis, view[1][0] + f * share(1)), 30 * share(1))) : [];
    return widest([...axis.ticks.map(tick => tick.label), ...samples]) + 10 + (axis.label ? TITLE_ROOM : 0);
  };
  const bars = (all = wrapped) => grids.filter(({ scale }) => !scale.named && !scale.hidden && (all || !panel.sharesBars));
  const measure = width => {
    const zoomed = share(1) < 0.999, room = { y: breadth(y, zoomed), y2: breadth(y2, zoomed), bars: bars().map(bar => breadth(bar.scale) + BAR_ROOM), top: 10 };
    // The print layout's margins line the panels up, unless they have moved to other rows.
    const overhang = x.slant ? 8 : widest(x.ticks.filter(tick => tick.at > 0.9).map(tick => tick.label)) / 2;
    room.left = Math.max(room.y, panel.left, 8);
    room.right = Math.max(room.bars.reduce((a, b) => a + b, room.y2), wrapped ? overhang : panel.right, 8);
    room.width = Math.max(20, width - room.left - room.right);
    // Names slant before any is left out.
    room.slant = x.slant ?? (x.named && spaced(x.ticks, room.width, tickWidth).length < x.ticks.length ? 40 : 0);
    const labels = room.slant ? Math.ceil(0.65 * widest(x.ticks.map(tick => tick.label))) + 20 : 15 * (x.lines ?? 1) + 13;
    return { ...room, bottom: x.hidden ? 10 : labels + (x.label ? TITLE_ROOM : 0) };
  };
  const layout = () => {
    const room = measure(chart.getWidth());
    area = { x: room.left, y: room.top, width: room.width, height: chart.getHeight() - room.top - room.bottom };
    overlay.replaceChildren(...decorations(panel.axes, room, bars(), area.height));
    return {
      grid: { left: area.x, top: area.y, width: area.width, height: area.height, borderColor: theme.ink, z: 1e4 },
      xAxis: axisOption(x, view[0], area.width, room.slant ? () => 18 : tickWidth, room.slant),
      yAxis: [y, y2].filter(Boolean).map(axis => axisOption(axis, view[1], area.height, tickHeight)),
    };
  };
  const zoomed = () => {
    const corners = [[area.x, area.y + area.height], [area.x + area.width, area.y]].map(pixel => chart.convertFromPixel("grid", pixel));
    view = [x, y].map((axis, k) => corners.map(corner => clamp(fractionAt(axis, corner[k]), 0, 1)));
    chart.setOption(layout());
    viewChanged(1 / Math.min(share(0), share(1)));
  };
  chart.on("datazoom", () => queueMicrotask(zoomed));
  // look shows the given shares of the ranges around a place.
  const look = (centre, shares) => {
    const windows = shares.map((wanted, k) => {
      const length = clamp(wanted, 1e-6, 1), start = clamp(centre[k] - length / 2, 0, 1 - length);
      return { start: 100 * start, end: 100 * (start + length) };
    });
    chart.dispatchAction({ type: "dataZoom", batch: [0, 1, ...(y2 ? [1] : [])].map((k, dataZoomIndex) => ({ dataZoomIndex, ...windows[k] })) });
  };
  const centre = () => view.map(([from, to]) => (from + to) / 2);
  const shownProbes = () => probes.filter(probe => !hidden.has(probe.layer));
  const tell = found => {
    current = found ?? current;
    return found && { lines: found.lines ?? found.probe.describe(found.i), at: toPixel(found.place.map((f, k) => view[k] ? clamp(f, ...view[k]) : f)) };
  };

  // The toolbox itself stays out of sight: dragging always zooms.
  const toolbox = { top: -100, feature: { dataZoom: { filterMode: "none", brushStyle: { color: "rgba(86,180,233,0.25)" } } } };
  let started = false;
  return {
    onPaper, hint: "Drag to zoom, or click and use the arrow keys.",
    narrowest: 150 + breadth(y) + breadth(y2) + bars(true).reduce((sum, bar) => sum + breadth(bar.scale) + BAR_ROOM, 0),
    height(width, isWrapped) {
      wrapped = isWrapped;
      const room = measure(width);
      // A plot keeps its proportions, but not at the price of a height at which nothing can be read.
      return Math.max(panel.aspect * room.width, Math.min(panel.aspect * panel.width, 130)) + room.top + room.bottom;
    },
    draw() {
      const shown = series.map((one, i) => hidden.has(marks[i].layer) ? { ...one, data: [] } : one);
      if (!started) chart.setOption({ ...panel.option, toolbox, tooltip: { show: false }, series: [] });
      chart.setOption({ ...layout(), series: shown });
      if (!started) chart.dispatchAction({ type: "takeGlobalCursor", key: "dataZoomSelect", dataZoomSelectActive: true });
      started = true;
    },
    pick(px, py) {
      const place = [view[0][0] + (px - area.x) / area.width * share(0), view[1][1] - (py - area.y) / area.height * share(1)];
      if (!chart.containPixel("grid", [px, py])) return null;
      const distance = p => inView(p) ? Math.hypot((p[0] - place[0]) / share(0) * area.width, (p[1] - place[1]) / share(1) * area.height) : Infinity;
      return tell(nearestPoint(shownProbes(), distance, onPaper ? 6 : 40) ?? describeCell(grids, panel.axes, place));
    },
    step(dx, dy) {
      if (!onPaper) return tell(nextPoint(shownProbes(), current, dx, dy, inView));
      // Go on, a pixel at a time, to the next cell that is not blank.
      const from = current && inView(current.place) ? current.place : null;
      for (let [u, v] = from ?? centre(); inView([u, v]); u += dx * share(0) / area.width, v += dy * share(1) / area.height) {
        const cell = describeCell(grids, panel.axes, [u, v]);
        if (cell && String(cell.place) !== String(from)) return tell(cell);
      }
      return tell(from && current);
    },
    zoom: factor => look(current && inView(current.place) ? current.place : centre(), [share(0) / factor, share(1) / factor]),
    move: (dx, dy) => look(centre().map((c, k) => c + [dx, dy][k] * share(k) / 3), [share(0), share(1)]),
    reset: () => look(centre(), [1, 1]),
  };
};
