"use strict";

const ink = "#1f2933", blue = "#0072b2", sky = "#56b4e9", orange = "#d55e00", amber = "#e69f00";

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function draw(parent, tag, attributes, text = "") {
  const element = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const name in attributes) element.setAttribute(name, attributes[name]);
  element.textContent = text;
  return element;
}

function format(value) {
  if (value === null) return "–";
  const size = Math.abs(value);
  if (Number.isInteger(value) && size < 1e7) return String(value);
  if (size < 1e-4 || size >= 1e7) return value.toExponential(2);
  return size >= 1000 ? value.toFixed(0) : value.toPrecision(size >= 10 ? 4 : 3);
}

// A picture as wide as its figure, so that its text keeps its size on a phone.
function picture(figure, label, height) {
  const width = Math.max(300, figure.clientWidth - 26);
  const attributes = { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label, "font-size": 12, fill: ink };
  return [draw(figure, "svg", attributes), width];
}

function drawLegend(svg, x, y, entries) {
  const line = draw(svg, "text", { x, y });
  for (const [mark, color, name] of entries) {
    draw(line, "tspan", { fill: color }, `${mark} `);
    draw(line, "tspan", {}, `${name}\u2003`);
  }
}

// The periods to label: the first of each round year if there are several years, and otherwise evenly spaced ones.
function timeTicks(dates, most) {
  // Years, and rows or periods that are only counted.
  if (dates.every((date) => /^\d+$/.test(date))) {
    const span = dates.at(-1) - dates[0];
    const power = 10 ** Math.floor(Math.log10(Math.max(1, span / most)));
    const every = [1, 2, 5, 10].map((multiple) => multiple * power).find((step) => span / step <= 1.5 * most);
    const round = dates.flatMap((date, i) => (date % every === 0 ? [[i, date]] : []));
    if (round.length >= 2) return round;
  }
  const years = dates.map((date) => /^(\d{4})(-\d\d|-?[QW]\d)/.exec(date)?.[1]);
  const starts = years.flatMap((year, i) => (i > 0 && year && year !== years[i - 1] ? [[i, year]] : []));
  if (starts.length >= 2) {
    const every = [1, 2, 5, 10, 20, 50, 100].find((step) => starts.length / step <= 1.5 * most) ?? 500;
    return starts.filter(([, year]) => year % every === 0);
  }
  // Within two years, count from the start of a year where there is one.
  const step = [1, 2, 3, 4, 6, 12].find((size) => dates.length / size <= most) ?? Math.ceil(dates.length / most);
  const anchor = starts[0]?.[0] ?? dates.length - 1;
  return dates.flatMap((date, i) => ((anchor - i) % step === 0 ? [[i, date]] : []));
}

// Draws the axes and the legend of series over time, and gives the means to draw the series; null if there is no value.
function timeChart(figure, label, axisTitle, dates, series, legend) {
  const known = series.flat().filter((value) => value !== null);
  const least = known.reduce((a, b) => Math.min(a, b), Infinity);
  const span = known.reduce((a, b) => Math.max(a, b), -Infinity) - least || 1;
  if (!Number.isFinite(least + span)) return null;
  const height = 310;
  const [svg, width] = picture(figure, label, height);
  const left = 70, right = width - 30, inLine = width < 500 ? 3 : Math.floor(width / 110);
  const top = 18 + 16 * Math.ceil(legend.length / inLine), bottom = height - 26;
  const x = (i) => left + ((right - left) * (i + 0.5)) / dates.length;
  const y = (value) => bottom - (bottom - top) * (0.03 + (0.94 * (value - least)) / span);

  const power = 10 ** Math.floor(Math.log10(span / 5));
  const step = [1, 2, 5, 10].map((multiple) => multiple * power).find((candidate) => span / candidate <= 7);
  for (let tick = 0; tick < 9; tick++) {
    const value = (Math.ceil(least / step) + tick) * step;
    if (value > least + span) break;
    draw(svg, "line", { x1: left, x2: right, y1: y(value), y2: y(value), stroke: "#e8ebee" });
    draw(svg, "text", { x: left - 6, y: y(value) + 4, "text-anchor": "end" }, String(Number(value.toPrecision(6))));
  }
  for (const [i, text] of timeTicks(dates, Math.floor((right - left) / 90))) {
    draw(svg, "line", { x1: x(i), x2: x(i), y1: bottom, y2: bottom + 4, stroke: "#8a939c" });
    draw(svg, "text", { x: x(i), y: bottom + 18, "text-anchor": "middle" }, text);
  }
  draw(svg, "path", { d: `M${left},${top}V${bottom}H${right}`, fill: "none", stroke: "#8a939c" });
  draw(svg, "text", { transform: `translate(12,${(top + bottom) / 2}) rotate(-90)`, "text-anchor": "middle" }, axisTitle);

  for (let first = 0; first < legend.length; first += inLine) {
    drawLegend(svg, width < 500 ? 0 : left, 16 + (16 * first) / inLine, legend.slice(first, first + inLine));
  }

  const points = (values, start) =>
    values.flatMap((value, i) => (value === null ? [] : [`${x(start + i).toFixed(1)},${y(value).toFixed(1)}`]));
  return {
    line: (values, stroke, thickness, start = 0) =>
      draw(svg, "polyline", { points: points(values, start).join(" "), fill: "none", stroke, "stroke-width": thickness }),
    band: (lower, upper, opacity, start = 0) =>
      draw(svg, "polygon", { points: [...points(upper, start), ...points(lower, start).reverse()].join(" "), fill: sky, opacity }),
    dot: (i, value, attributes) => draw(svg, "circle", { cx: x(i), cy: y(value), ...attributes }),
    bar: (i, lower, upper) => draw(svg, "line", { x1: x(i), x2: x(i), y1: y(lower), y2: y(upper), stroke: orange, "stroke-width": 2 }),
  };
}

// The last point is the next forecast if it has no actual value.
function drawBacktest(figure, title, [axisTitle, dates, actual, forecast, lower, upper, outside]) {
  const last = dates.length - 1;
  const hasNext = actual[last] === null && forecast[last] !== null;
  const legend = [["━", ink, "actual"], ["━", blue, "forecast"]];
  if (lower.some((value) => value !== null)) legend.push(["■", "#a9d7f2", "interval"]);
  if (hasNext) legend.push(["●", orange, lower[last] === null ? "next" : "next, with its interval"]);
  if (outside.length) legend.push(["○", amber, "index out of range"]);
  const chart = timeChart(figure, title, axisTitle, dates, [actual, forecast, lower, upper], legend);
  if (!chart) return;
  chart.band(lower, upper, 0.3);
  chart.line(actual, ink, 1.2);
  chart.line(forecast, blue, 1.8);
  for (const i of outside) chart.dot(i, forecast[i], { r: 3.5, fill: "none", stroke: amber, "stroke-width": 1.5 });
  if (hasNext && lower[last] !== null) chart.bar(last, lower[last], upper[last]);
  if (hasNext) chart.dot(last, forecast[last], { r: 4.5, fill: orange });
}

// The line and the bands end with the dates. A path opens from the newest value, if that comes just before it.
function drawFan(figure, title, [axisTitle, dates, actual, line, ...bands]) {
  bands = bands.filter(([, lower]) => lower.some((value) => value !== null));
  const shades = bands.map(([name], i) => ["■", ["#cce8f8", "#8ecbf0"][i] ?? sky, name]);
  const legend = [["━", ink, "actual"], ...(line ? [["━", blue, line[0]]] : []), ...shades];
  const series = [actual, line?.[1] ?? [], ...bands.flatMap((band) => band.slice(1))];
  const chart = timeChart(figure, title, axisTitle, dates, series, legend);
  if (!chart) return;
  const isPath = actual.length < dates.length;
  const start = isPath ? actual.length - 1 : 0;
  const opened = (values) => (isPath ? [values[0] === null ? null : actual[start] ?? null, ...values] : values);
  bands.forEach(([, lower, upper], i) => chart.band(opened(lower), opened(upper), i ? 0.5 : 0.3, start));
  chart.line(actual, ink, 1.5);
  if (line) chart.line(opened(line[1]), blue, 1.8, start);
}

// A line for each period, over the firings that forecast it. A ring beside its end is the period's first release.
function drawMoves(figure, title, [axisTitle, days, ...periods]) {
  const colors = [blue, orange, "#009e73", "#cc79a7", amber, sky, "#6b5b95", "#8a939c"];
  const legend = [...periods.map(([date], i) => ["●", colors[i], date]), ["○", ink, "first release"]];
  const chart = timeChart(figure, title, axisTitle, days, periods.flatMap(([, values, release]) => [values, [release]]), legend);
  if (!chart) return;
  periods.forEach(([, values, release], i) => {
    chart.line(values, colors[i], 1.8);
    values.forEach((value, at) => value !== null && chart.dot(at, value, { r: 3, fill: colors[i] }));
    const end = values.findLastIndex((value) => value !== null);
    if (release !== null) chart.dot(end + 0.3, release, { r: 5, fill: "none", stroke: colors[i], "stroke-width": 2 });
  });
}

function drawBars(figure, title, bars) {
  if (!bars.length) return add(figure, "p", { textContent: "Nothing moved it." });
  const rowHeight = 20, numberWidth = 75, longestName = figure.clientWidth < 500 ? 17 : 30;
  const nameWidth = 12 + 8.5 * Math.min(longestName, Math.max(...bars.map(([name]) => name.length)));
  const [svg, width] = picture(figure, title, rowHeight * (bars.length + 1) + 8);
  drawLegend(svg, 0, rowHeight * (bars.length + 1) + 2, [["■", blue, "raises it"], ["■", orange, "lowers it"]]);
  const least = Math.min(0, ...bars.map(([, value]) => value));
  const span = Math.max(0, ...bars.map(([, value]) => value)) - least;
  const right = Math.min(width, 700) - numberWidth;
  const x = (value) => nameWidth + ((right - nameWidth) * (value - least)) / span;
  bars.forEach(([name, value], i) => {
    const y = rowHeight * i + 14;
    const shown = name.length > longestName ? `${name.slice(0, longestName - 1)}…` : name;
    draw(draw(svg, "text", { x: nameWidth - 8, y, "text-anchor": "end" }, shown), "title", {}, name);
    const size = { width: Math.abs(x(value) - x(0)), height: 14 };
    draw(svg, "rect", { x: x(Math.min(0, value)), y: y - 11, ...size, fill: value > 0 ? blue : orange });
    draw(svg, "text", { x: right + numberWidth, y, "text-anchor": "end" }, (value > 0 ? "+" : "") + format(value));
  });
  draw(svg, "line", { x1: x(0), x2: x(0), y1: 0, y2: rowHeight * bars.length + 4, stroke: "#8a939c" });
}

// Draws the charts of one row of a table.
function drawForecasts(figure, [title, charts], isOneOfMany) {
  figure.replaceChildren();
  add(figure, "h3", { textContent: title });
  charts.forEach(([kind, heading, ...data], i) => {
    if (heading !== charts[i - 1]?.[1]) add(figure, "h4", { textContent: heading });
    ({ fan: drawFan, backtest: drawBacktest, bars: drawBars, moves: drawMoves })[kind](figure, `${title}: ${heading}`, data);
  });
  if (isOneOfMany) add(figure, "figcaption", { textContent: "Choose a row of the table to see its series." });
}

