// A panel with three axes, drawn by ECharts GL.

// ECharts GL cuts off the top of a label that has no box around it.
const boxedText = size => ({ ...textStyle(size), padding: [3, 1], backgroundColor: "rgba(255,255,255,0.004)" });

const widestTick = axis => Math.max(0, ...axis.ticks.map(tick => labelWidth(tick.label, 12)));
const WIDE = 30;

function spaceAxisOption(axis, named = true) {
  const isEnd = place => Math.min(place - axis.from, axis.to - place) < 1e-9 * (axis.to - axis.from);
  const label = place => {
    if (axis.named) return axis.ticks.find(tick => Math.abs(coordinateAt(axis, tick.at) - place) < 1e-4)?.label;
    // An end of the range is labelled only if it is a round value.
    if (isEnd(place) && !axis.ticks.some(tick => tick.at === (place < (axis.from + axis.to) / 2 ? 0 : 1))) return [];
    return coordinateLabel(axis, place);
  };
  const widest = widestTick(axis);
  return {
    type: "value", min: axis.from, max: axis.to, splitNumber: widest > WIDE ? 3 : 4, nameGap: 24 + 0.35 * widest, nameTextStyle: boxedText(14),
    name: axis.hidden || !named ? " " : richText(axis.label) || " ",
    axisLine: { lineStyle: { color: theme.ink, width: 1, opacity: axis.hidden ? 0 : 1 } },
    axisTick: { show: !axis.hidden },
    axisLabel: { ...boxedText(12), show: !axis.hidden, formatter: place => richText(label(Number(place))) },
    splitLine: { show: !axis.hidden, lineStyle: { color: theme.dark ? "#555" : "#d5d5d5" } },
  };
}

function spaceSeries(series, layer, axes) {
  const place = fractions => fractions.map((f, k) => coordinateAt(axes[k], f));
  const base = { ...series, coordinateSystem: "cartesian3D", emphasis: { label: { show: false } } };
  if (layer.shape === "stroke") {
    return layer.pieces.map(piece => ({ ...base, type: "line3D", data: piece.map(place) }));
  }
  if (!layer.grid) {
    return [{ ...base, type: "scatter3D", symbolSize: 1.3 * series.symbolSize, data: layer.pieces.flat().map(place) }];
  }
  const { x, y, z } = layer.grid;
  const shown = (values, axis) => values.flatMap((value, i) => Math.abs(fractionOf(axis, value) - 0.5) <= 0.500001 ? [i] : []);
  const columns = shown(x, axes[0]), rows = shown(y, axes[1]);
  if (columns.length < 2 || rows.length < 2) return [];
  const height = value => value === null || (axes[2].log && value <= 0) ? NaN : clamp(fractionOf(axes[2], value), 0, 1);
  return [{
    ...base, type: "surface", itemStyle: {}, shading: "color", dataShape: [rows.length, columns.length],
    wireframe: { show: Math.max(rows.length, columns.length) <= 64, lineStyle: { color: "#808890", width: 0.4 } },
    data: rows.flatMap(j => columns.map(i => place([fractionOf(axes[0], x[i]), fractionOf(axes[1], y[j]), height(z[j * x.length + i])]))),
  }];
}

// surfaceProbe lets tooltips show a surface's nodes.
function surfaceProbe({ layer, grid }, axes) {
  const nodes = grid.z.flatMap((z, k) => z === null ? [] : [[grid.x[k % grid.x.length], grid.y[Math.floor(k / grid.x.length)], z]]);
  return {
    layer, places: nodes.map(node => node.map((value, k) => k < 2 ? fractionOf(axes[k], value) : clamp(fractionOf(axes[k], value), 0, 1))),
    describe: i => nodes[i].map((value, k) => reading(axes[k], "xyz"[k], value)),
  };
}

builders.space = async (panel, chart, host, hidden, viewChanged) => {
  const axes = [panel.axes.x, panel.axes.y, panel.axes.z];
  const layers = await Promise.all((panel.option.series ?? []).map(series => unpackMark(series.data, 3)));
  const probes = await Promise.all((panel.probes ?? []).map(probe => unpackProbe(probe, panel.axes)));
  probes.push(...layers.filter(layer => layer.grid).map(layer => surfaceProbe(layer, axes)));
  const parts = layers.flatMap((layer, i) => spaceSeries(themedSeries(panel.option.series[i]), layer, axes).map(series => ({ layer, series })));
  // Surfaces cannot be hidden, so at the front they keep the indices that the colour map names.
  parts.sort((a, b) => Boolean(b.layer.grid) - Boolean(a.layer.grid));
  const formatter = ({ seriesId, value }) => {
    const at = value.map((c, k) => fractionAt(axes[k], c));
    const found = nearestPoint(probes.filter(probe => probe.layer === parts[seriesId].layer.layer), p => Math.hypot(...p.map((f, k) => f - at[k])));
    return element("div", "color:#000;font-size:12px", ...(found?.probe.describe(found.i) ?? []).filter(Boolean).map(line => element("div", "", labelNode(line))));
  };
  const [beta, alpha] = panel.view;
  // ECharts GL would print the upright axis' name over wide tick labels, so it then stands at the chart's edge.
  const crowded = widestTick(axes[2]) > WIDE;
  const home = { alpha, beta, orthographicSize: crowded ? 190 : 175 };
  const option = {
    ...panel.option, tooltip: { confine: true, formatter }, series: [],
    xAxis3D: spaceAxisOption(axes[0]),
    yAxis3D: spaceAxisOption(axes[1]),
    zAxis3D: spaceAxisOption(axes[2], !crowded),
    grid3D: {
      ...panel.option.grid3D, axisPointer: { show: false }, temporalSuperSampling: { enable: false },
      // Without damping: 0 the view coasts after a drag, and goes on past a reset.
      viewControl: { projection: "orthographic", minOrthographicSize: 1, maxOrthographicSize: 1000, zoomSensitivity: 0, damping: 0, ...home },
    },
  };
  const edge = Math.sin(beta * Math.PI / 90) < 0 ? "right" : "left";
  host.append(element("div", `position:absolute;${edge}:0;top:0;bottom:0;text-align:center;pointer-events:none;` +
    "writing-mode:vertical-rl;text-orientation:sideways;rotate:180deg", crowded ? labelNode(axes[2].label) : ""));
  let started = false, camera = home, current;
  chart.on("grid3dchangecamera", ({ alpha, beta }) => { camera = { ...camera, alpha, beta }; });
  const look = change => {
    camera = { ...camera, ...change };
    chart.setOption({ grid3D: { viewControl: { ...camera, center: [0, 0, 0] } } });
    viewChanged(home.orthographicSize / camera.orthographicSize);
  };
  return {
    hint: "Drag to turn.", narrowest: 280,
    step(dx, dy) {
      current = nextPoint(probes.filter(probe => !hidden.has(probe.layer)), current, dx, dy, place => place.every(f => f > -1e-6 && f < 1 + 1e-6));
      return current && { lines: current.probe.describe(current.i) };
    },
    zoom: factor => look({ orthographicSize: clamp(camera.orthographicSize / Math.sqrt(factor), 10, 600) }),
    move: (dx, dy) => look({ beta: camera.beta + 15 * dx, alpha: clamp(camera.alpha + 15 * dy, -90, 90) }),
    reset: () => look(home),
    height: width => Math.min(0.8 * width, 480),
    draw() {
      if (!started) chart.setOption(option);
      started = true;
      const series = parts.map((part, id) => ({ ...part.series, id: String(id) })).filter(one => !hidden.has(parts[one.id].layer.layer));
      const seriesIndex = series.flatMap((one, i) => one.type === "surface" ? [i] : []);
      const colors = parts[0]?.layer.grid?.colors ?? [], color = axes[2].unit < 0 ? colors.toReversed() : colors;
      const visualMap = { show: false, dimension: 2, min: axes[2].from, max: axes[2].to, inRange: { color }, seriesIndex };
      chart.setOption({ series, visualMap: seriesIndex.length ? [visualMap] : [] }, { replaceMerge: ["series"] });
    },
  };
};
