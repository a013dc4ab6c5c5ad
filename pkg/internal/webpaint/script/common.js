// Text, numbers and packed data. The scripts in this folder are joined into one
// scope, and the Go files beside it describe what they read. A label is a list
// of {text, level} runs, and reaches the page only as text nodes.

const FONT = "system-ui, sans-serif";
// Each kind of panel adds a function that builds it.
const builders = {};
// The colours of the page's theme, which are set before each build.
let theme;

function element(tag, style, ...children) {
  const made = document.createElement(tag);
  made.style.cssText = style;
  made.append(...children);
  return made;
}

const clamp = (value, least, most) => Math.max(least, Math.min(value, most));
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

function textStyle(fontSize, color = theme.ink) {
  const script = padding => ({ fontSize: fontSize * 0.75, fontFamily: FONT, color, fill: color, padding });
  return { fontSize, lineHeight: 1.25 * fontSize, fontFamily: FONT, color, rich: { sub: script([6, 0, 0, 0]), sup: script([0, 0, 8, 0]) } };
}

const ruler = document.createElement("canvas").getContext("2d");

function labelWidth(label, size) {
  ruler.font = `${size}px ${FONT}`;
  return (label ?? []).reduce((sum, run) => sum + ruler.measureText(run.text).width * (run.level ? 0.75 : 1), 0);
}

function numberLabel(value) {
  const minus = text => text.replace("-", "−");
  const v = Number(value.toPrecision(15));
  if (v === 0 || (Math.abs(v) >= 1e-3 && Math.abs(v) < 1e7)) return plain(minus(String(v)));
  const [mantissa, power] = v.toExponential().split("e");
  return [{ text: minus(mantissa) + "×10" }, { text: minus(String(Number(power))), level: 1 }];
}

// A place on an axis is a fraction of its range, a coordinate of the chart, or a value.
const coordinateAt = (axis, fraction) => axis.from + fraction * (axis.to - axis.from);
const fractionAt = (axis, c) => (c - axis.from) / (axis.to - axis.from);
const fractionOf = (axis, value) => fractionAt(axis, ((axis.log ? Math.log10(value) : value) - axis.origin) / axis.unit);

// coordinateLabel labels a tick that ECharts chose, on an axis of which the given share is in view.
function coordinateLabel(axis, c, share = 1) {
  const place = axis.origin + c * axis.unit, finest = Math.abs(share * axis.unit) / 1000;
  if (Math.abs(place) < finest) return plain(axis.log ? "1" : "0");
  if (axis.log) return numberLabel(Number((10 ** place).toPrecision(clamp(Math.floor(-Math.log10(finest)), 3, 15))));
  return numberLabel(Number(place.toPrecision(clamp(Math.ceil(Math.log10(Math.abs(place) / finest)), 1, 15))));
}

// reading is a tooltip's line for a value on an axis.
function reading(axis, fallback, value) {
  const name = axis.named && axis.ticks.find(tick => Math.abs(tick.at - fractionOf(axis, value)) < 1e-7)?.label;
  return [...(axis.label ?? plain(fallback)), { text: " = " }, ...(name || numberLabel(value))];
}

const interval = (least, most) => [{ text: "from " }, ...numberLabel(least), { text: " to " }, ...numberLabel(most)];

async function unpack(packed) {
  if (typeof packed !== "string") return packed ?? [];
  const bytes = Uint8Array.from(atob(packed), c => c.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

// unpackMark returns a series' data with its points as pieces, in fractions of the ranges.
async function unpackMark(data, dims) {
  const stream = await unpack(data.points), pieces = [], at = Array(dims).fill(0), grid = data.grid && { ...data.grid };
  for (let i = 0; i < stream.length && data.shape !== "cloud";) {
    pieces.push(Array.from({ length: stream[i++] }, () => at.map((_, k) => (at[k] += stream[i++]) / data.mesh)));
  }
  for (const field of grid ? ["x", "y", "z", "xEdges", "yEdges", "levels", "ranges"] : []) grid[field] = await unpack(grid[field]);
  for (let k = grid?.x.length; k < grid?.levels.length; k++) grid.levels[k] += grid.levels[k - grid.x.length];
  return { ...data, stream, pieces, grid };
}

// unpackProbe returns the places of a layer's points, and a function that describes the i-th.
async function unpackProbe(probe, axes) {
  const [x, y, z, lower, upper] = await Promise.all(probe.columns.map(unpack)), upright = probe.right ? axes.y2 : axes.y;
  // A band answers at its upper edge, which leaves its middle to its line, and a stack's band in its middle.
  const height = i => !probe.band ? y[i] : upper[i] - (y[i] ?? 0) / 2;
  const places = x.map((_, i) => [fractionOf(axes.x, x[i]) + (probe.shift ?? 0), fractionOf(upright, height(i)), axes.z ? fractionOf(axes.z, z[i]) : 0]);
  const describe = i => [
    probe.label, reading(axes.x, "x", x[i]), y.length && reading(upright, "y", y[i]), axes.z && reading(axes.z, "z", z[i]),
    Number.isFinite(lower[i]) && Number.isFinite(upper[i]) && interval(lower[i], upper[i]),
  ];
  return { ...probe, places, describe };
}

// nearestPoint returns the point of the probes whose distance is least, and less than limit.
function nearestPoint(probes, distance, limit = Infinity) {
  let nearest;
  for (const probe of probes) {
    probe.places.forEach((place, i) => {
      const d = distance(place);
      if (d < limit) [limit, nearest] = [d, { probe, i, place }];
    });
  }
  return nearest;
}

// nextPoint moves along a layer, or across to the nearest point of another, among the points in view.
function nextPoint(probes, current, along, across, inView) {
  const choices = probes.filter(probe => probe.places.some(inView)), at = choices.indexOf(current?.probe);
  if (at < 0 || across || !inView(current.place)) {
    const probe = at < 0 ? choices[0] : choices.at((at + across) % choices.length);
    return probe && nearestPoint([probe], place => inView(place) ? Math.abs(place[0] - (current?.place[0] ?? 0)) : Infinity);
  }
  const { probe } = current, stride = probe.places[0][0] > probe.places.at(-1)[0] ? -along : along;
  for (let i = current.i + stride; probe.places[i]; i += stride) {
    if (inView(probe.places[i])) return { probe, i, place: probe.places[i] };
  }
  return current;
}

// themed lightens the colours in a series or a swatch that would not show on a dark page.
function themed(value) {
  const lighten = color => color === "#000000" ? theme.ink : echarts.color.lum(color, 0) < 0.3 ? echarts.color.lerp(0.45, [color, "#fff"]) : color;
  if (!theme.dark || !value) return value;
  return JSON.parse(JSON.stringify(value).replace(/#[0-9a-f]{6}/g, lighten));
}

const themedSeries = series => ({ ...series, itemStyle: themed(series.itemStyle), lineStyle: themed(series.lineStyle) });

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
