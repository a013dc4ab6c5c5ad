// A grid of binary pictures, or a player that shows one at a time. A click on
// a picture of the grid enlarges it, and another goes back.

function playerControls(count, seek) {
  const slider = Object.assign(element("input", "flex:1;min-width:0"), { type: "range", min: 0, max: count - 1, value: 0, ariaLabel: "Frame" });
  const button = element("button", "font:inherit;color:#000;width:5em;cursor:pointer", "Play");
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
  return element("div", "display:flex;align-items:center;gap:10px;max-width:460px;margin:4px auto", button, slider);
}

builders.patterns = async (panel, chart, host) => {
  const { rows, cols, columns, play, labels, colors } = panel.frames;
  const bits = await unpack(panel.frames.bits);
  const pixelsOf = frame => bits.slice(frame * rows * cols, (frame + 1) * rows * cols);
  const textLines = Math.max(...labels.map(label => label ? richText(label).split("\n").length : 0));
  let single = play ? 0 : null, boxes = [];

  const measure = (width, perRow, largest) => {
    const pitch = Math.min(width / perRow, 1.4 * largest);
    const exact = Math.min(0.86 * pitch / cols, largest / rows, largest / 4);
    const pixel = exact >= 2 ? Math.floor(exact) : exact;
    const fontSize = Math.min(pitch < 110 ? 11 : 14, ...labels.map(label => 0.95 * pitch * textLines / labelWidth(label, 100) * 100 || 14));
    return { pitch, pixel, fontSize, rowHeight: rows * pixel + 1.3 * fontSize * textLines + 12 };
  };
  const height = width => play ? measure(width, 1, 220).rowHeight + 4 : Math.ceil(labels.length / columns) * measure(width, columns, 154).rowHeight + 4;

  const drawFrame = (box, { pixel, fontSize }) => [
    painted(box, context => {
      context.fillStyle = colors[box.frame];
      pixelsOf(box.frame).forEach((on, i) => on && context.rect(box.x + i % cols * pixel, box.y + Math.floor(i / cols) * pixel, pixel, pixel));
      context.fill();
    }),
    { type: "rect", shape: { x: box.x - 0.5, y: box.y - 0.5, width: box.width + 1, height: box.height + 1 }, style: { fill: "none", stroke: "#808080" } },
    { type: "text", style: {
      ...textStyle(fontSize), fill: "#000", text: richText(labels[box.frame]), align: "center", x: box.x + box.width / 2, y: box.y + box.height + 5,
    } },
  ];
  const draw = () => {
    const width = chart.getWidth(), perRow = single === null ? columns : 1;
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
  addTooltip(chart, host, (x, y) => {
    const box = boxAt(x, y);
    if (!box) return null;
    const row = Math.floor((y - box.y) / box.height * rows), col = Math.floor((x - box.x) / box.width * cols), pixels = pixelsOf(box.frame);
    return [
      labels[box.frame], plain(`${pixels.filter(Boolean).length} of ${pixels.length} on`),
      plain(`row ${row}, column ${col}: ${pixels[row * cols + col] ? "on" : "off"}`),
    ];
  });
  const seek = frame => {
    single = frame;
    if (!chart.isDisposed()) draw();
  };
  if (play) return { height, draw, controls: playerControls(labels.length, seek) };
  chart.getZr().on("click", ({ offsetX, offsetY }) => seek(single === null ? boxAt(offsetX, offsetY)?.frame ?? null : null));
  return { height, draw, hint: "Click a picture to enlarge it." };
};
