// Text, numbers and packed data. The scripts in this folder are joined into
// one scope; chart.go and series.go describe what they read. A label is a
// list of {text, level} runs, and reaches the page only as text nodes.

const FONT = "system-ui, sans-serif";
// Each kind of panel adds a function that builds it.
const builders = {};

function element(tag, style, ...children) {
  const made = document.createElement(tag);
  made.style.cssText = style;
  made.append(...children);
  return made;
}

const plain = text => [{ text }];

function labelNode(label) {
  const runs = (label ?? []).map(run => run.level ? element(run.level < 0 ? "sub" : "sup", "line-height:0", run.text) : run.text);
  return element("span", "white-space:pre-line", ...runs);
}

// richText writes a label in ECharts' own markup. A zero-width space disarms
// that markup in users' text.
function richText(label) {
  return (label ?? []).map(run => run.level ? `{${run.level < 0 ? "sub" : "sup"}|${run.text}}` : run.text.replaceAll("{", "{\u200b")).join("");
}

function textStyle(fontSize, color = "#000") {
  const script = padding => ({ fontSize: fontSize * 0.75, fontFamily: FONT, color, padding });
  return { fontSize, lineHeight: 1.25 * fontSize, fontFamily: FONT, color, rich: { sub: script([6, 0, 0, 0]), sup: script([0, 0, 8, 0]) } };
}

const ruler = document.createElement("canvas").getContext("2d");

function labelWidth(label, size) {
  ruler.font = `${size}px ${FONT}`;
  return (label ?? []).reduce((sum, run) => sum + ruler.measureText(run.text).width * (run.level ? 0.75 : 1), 0);
}

function numberLabel(value) {
  const minus = text => text.replace("-", "−");
  const v = Number(value.toPrecision(12));
  if (v === 0 || (Math.abs(v) >= 1e-3 && Math.abs(v) < 1e6)) return plain(minus(String(v)));
  const [mantissa, power] = v.toExponential().split("e");
  return [{ text: minus(mantissa) + "×10" }, { text: minus(String(Number(power))), level: 1 }];
}

// A place on an axis is a fraction of its range, a coordinate of the chart, or a value.
const coordinateAt = (axis, fraction) => axis.from + fraction * (axis.to - axis.from);
const fractionOf = (axis, value) => (((axis.log ? Math.log10(value) : value) - axis.origin) / axis.unit - axis.from) / (axis.to - axis.from);
const valueOf = (axis, c) => axis.log ? Number((10 ** (axis.origin + c * axis.unit)).toPrecision(4)) : axis.origin + c * axis.unit;



// reading is a tooltip's line for a value on an axis.
function reading(axis, fallback, value) {
  const name = axis.named && axis.ticks.find(tick => Math.abs(tick.at - fractionOf(axis, value)) < 1e-5)?.label;
  return [...(axis.label ?? plain(fallback)), { text: " = " }, ...(name || numberLabel(value))];
}

async function unpack(packed) {
  if (typeof packed !== "string") return packed ?? [];
  const bytes = Uint8Array.from(atob(packed), c => c.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

// unpackMark returns a series' data with its points as pieces, in fractions of the ranges.
async function unpackMark(data, dims) {
  const stream = await unpack(data.points), pieces = [], at = Array(dims).fill(0);
  for (let i = 0; i < stream.length && data.shape !== "cloud";) {
    pieces.push(Array.from({ length: stream[i++] }, () => at.map((_, k) => (at[k] += stream[i++]) / data.mesh)));
  }
  const grid = data.grid && { ...data.grid, z: await unpack(data.grid.z), levels: await unpack(data.grid.levels) };
  return { ...data, stream, pieces, grid };
}

// unpackProbe returns a layer's places, and a function that describes the i-th.
async function unpackProbe(probe, axes) {
  const [x, y, z, lower, upper] = await Promise.all(probe.columns.map(unpack)), upright = probe.right ? axes.y2 : axes.y;
  const places = x.map((_, i) => [fractionOf(axes.x, x[i]) + (probe.shift ?? 0), fractionOf(upright, y[i] ?? upper[i]), axes.z ? fractionOf(axes.z, z[i]) : 0]);
  const describe = i => [
    probe.label, reading(axes.x, "x", x[i]), y.length && reading(upright, "y", y[i]), axes.z && reading(axes.z, "z", z[i]),
    (lower[i] ?? null) !== null && upper[i] !== null && [{ text: "from " }, ...numberLabel(lower[i]), { text: " to " }, ...numberLabel(upper[i])],
  ];
  return { ...probe, places, describe };
}


// painted returns a chart element that shows what paint draws, in the chart's own coordinates.
function painted({ x, y, width, height }, paint) {
  const image = document.createElement("canvas");
  image.width = Math.max(1, Math.round(width * devicePixelRatio));
  image.height = Math.max(1, Math.round(height * devicePixelRatio));
  const context = image.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  context.translate(-x, -y);
  paint(context);
  return { type: "image", style: { image, x, y, width, height } };
}

// addTooltip shows the lines that describe returns for the pointer's place.
function addTooltip(chart, host, describe) {
  const tip = element("div", "position:absolute;z-index:9;pointer-events:none;background:#fff;border:1px solid #888;" +
    "border-radius:3px;padding:3px 7px;font-size:12px;width:max-content;max-width:20em;display:none");
  tip.setAttribute("role", "tooltip");
  host.append(tip);
  chart.getZr().on("globalout", () => { tip.style.display = "none"; });
  chart.getZr().on("mousemove", ({ offsetX, offsetY }) => {
    const lines = describe(offsetX, offsetY)?.filter(line => line?.length);
    tip.style.display = lines ? "block" : "none";
    if (!lines) return;
    tip.replaceChildren(...lines.map(line => element("div", "", labelNode(line))));
    tip.style.left = Math.max(0, offsetX + (offsetX > host.clientWidth / 2 ? -12 - tip.offsetWidth : 12)) + "px";
    tip.style.top = Math.max(0, offsetY - tip.offsetHeight - 8) + "px";
  });
}
