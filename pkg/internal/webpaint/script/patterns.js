// A grid of binary pictures, or a player that shows one at a time. A click on
// a picture of the grid enlarges it, and another goes back.

function playerControls(count, seek) {
  const slider = Object.assign(element("input", "flex:1;min-width:0"), { type: "range", min: 0, max: count - 1, value: 0, ariaLabel: "Frame" });
  const button = element("button", "font:inherit;width:5em;cursor:pointer", "Play");
  let timer;
  const pause = () => {
    timer = clearInterval(timer);
    button.textContent = "Play";
  };
  const advance = () => {
    if (!slider.isConnected) return pause();
    slider.value = (slider.valueAsNumber + 1) % count;
    seek(slider.valueAsNumber);
  };
  slider.oninput = () => {
    pause();
    seek(slider.valueAsNumber);
  };
  button.onclick = () => {
    if (timer) return pause();
    timer = setInterval(advance, 250);
    button.textContent = "Pause";
  };
  return { slider, controls: element("div", "display:flex;align-items:center;gap:10px;max-width:460px;margin:4px auto", button, slider) };
}

const MOST_PRINTED = 400;

// printedFrames holds the frames of a player that its PNG lacks.
function printedFrames({ rows, cols, columns, printed, labels }, picture) {
  const pixel = Math.ceil(120 / Math.max(rows, cols));
  const frames = labels.slice(printed, MOST_PRINTED).map((label, i) => {
    const { image } = picture({ frame: printed + i, x: 0, y: 0, width: cols * pixel, height: rows * pixel }, pixel).style;
    image.style.cssText = "display:block;width:86%;max-width:96pt;margin:auto;border:0.4pt solid #888";
    return element("div", "break-inside:avoid;min-width:0", image, labelNode(label));
  });
  const rest = labels.length > MOST_PRINTED ? element("div", "grid-column:1/-1", `The player has ${labels.length - MOST_PRINTED} more frames.`) : "";
  const style = `grid-template-columns:repeat(${columns},1fr);row-gap:4pt;max-width:806px;padding:0 1%;text-align:center;font:7pt ${FONT}`;
  return Object.assign(element("div", style, ...frames, rest), { className: "itinera-print" });
}

builders.patterns = async (panel, chart) => {
  const { rows, cols, columns, play, labels, colors } = panel.frames;
  const bits = await unpack(panel.frames.bits);
  const pixelsOf = frame => bits.slice(frame * rows * cols, (frame + 1) * rows * cols);
  const textLines = Math.max(...labels.map(label => label ? richText(label).split("\n").length : 0));
  let single = play ? 0 : null, boxes = [], current = -1;

  const measure = (width, perRow, largest) => {
    const pitch = Math.min(width / perRow, 1.4 * largest);
    const exact = Math.min(0.86 * pitch / cols, largest / rows, largest / 4);
    const pixel = exact >= 2 ? Math.floor(exact) : exact;
    const fontSize = Math.min(pitch < 110 ? 11 : 14, ...labels.map(label => 0.95 * pitch * textLines / labelWidth(label, 100) * 100 || 14));
    return { pitch, pixel, fontSize, rowHeight: rows * pixel + 1.3 * fontSize * textLines + 12 };
  };
  // A narrow window halves long rows, so that the labels can be read.
  const rowLength = width => width / columns < 45 && columns > 3 ? Math.ceil(columns / 2) : columns;
  const height = width => 4 + (play ? measure(width, 1, 220).rowHeight : Math.ceil(labels.length / rowLength(width)) * measure(width, rowLength(width), 154).rowHeight);

  // Dark is on, so a picture keeps its white paper in a dark theme.
  const picture = (box, pixel) => painted(box, context => {
    context.fillStyle = "#fff";
    context.fillRect(box.x, box.y, box.width, box.height);
    context.fillStyle = colors[box.frame];
    pixelsOf(box.frame).forEach((on, i) => on && context.rect(box.x + i % cols * pixel, box.y + Math.floor(i / cols) * pixel, pixel, pixel));
    context.fill();
  });
  const drawFrame = (box, { pixel, fontSize }) => [
    picture(box, pixel),
    { type: "rect", shape: { x: box.x - 0.5, y: box.y - 0.5, width: box.width + 1, height: box.height + 1 }, style: { fill: "none", stroke: "#808080" } },
    { type: "text", style: {
      ...textStyle(fontSize), fill: theme.ink, text: richText(labels[box.frame]), align: "center", x: box.x + box.width / 2, y: box.y + box.height + 5,
    } },
  ];
  const draw = () => {
    const width = chart.getWidth(), perRow = single === null ? rowLength(width) : 1;
    const sizes = measure(width, perRow, single === null ? 154 : play ? 220 : Math.min(400, chart.getHeight() - 20 * textLines - 12));
    boxes = (single === null ? [...labels.keys()] : [single]).map((frame, i) => ({
      frame, width: cols * sizes.pixel, height: rows * sizes.pixel, y: 4 + Math.round(Math.floor(i / perRow) * sizes.rowHeight),
      x: Math.round(width / 2 + (i % perRow - (perRow - 1) / 2) * sizes.pitch - cols * sizes.pixel / 2),
    }));
    const renderItem = ({ dataIndex }) => ({ type: "group", children: drawFrame(boxes[dataIndex], sizes) });
    const series = { type: "custom", coordinateSystem: "none", silent: true, progressive: 0, renderItem, data: boxes.map(box => box.frame) };
    chart.setOption({ ...panel.option, xAxis: [], yAxis: [], tooltip: { show: false }, series }, true);
  };

  const boxAt = (x, y) => boxes.find(b => x >= b.x && x < b.x + b.width && y >= b.y && y < b.y + b.height);
  const describe = frame => [labels[frame], plain(`${pixelsOf(frame).filter(Boolean).length} of ${rows * cols} on`)];
  const pick = (x, y) => {
    const box = boxAt(x, y);
    if (!box) return null;
    const row = Math.floor((y - box.y) / box.height * rows), col = Math.floor((x - box.x) / box.width * cols);
    return { at: [x, y], lines: [...describe(box.frame), plain(`row ${row}, column ${col}: ${pixelsOf(box.frame)[row * cols + col] ? "on" : "off"}`)] };
  };
  const seek = frame => {
    single = frame;
    if (!chart.isDisposed()) draw();
  };
  const player = play && playerControls(labels.length, seek);
  const step = (dx, dy) => {
    current = clamp((single ?? current) + dx - dy * rowLength(chart.getWidth()), 0, labels.length - 1);
    if (single !== null) seek(current);
    if (play) player.slider.value = current;
    const box = boxes.find(one => one.frame === current);
    return { at: [box.x + box.width, box.y], lines: describe(current) };
  };
  if (play) return { height, draw, pick, step, controls: player.controls, printed: printedFrames(panel.frames, picture) };
  chart.getZr().on("click", ({ offsetX, offsetY }) => seek(single === null ? boxAt(offsetX, offsetY)?.frame ?? null : null));
  return {
    height, draw, pick, step, hint: "Click a picture to enlarge it.",
    zoom: factor => seek(factor > 1 ? single ?? Math.max(current, 0) : null), reset: () => seek(null),
  };
};
