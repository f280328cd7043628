// Charts, drawn by uPlot. Limits and points are labelled in place, so none depends on colour.

const INK = "#1b2430";
const BLUE = "#1a5594";
const RED = "#a61b1b";
const WHOLE_STEPS = [0, 1, 2, 3, 4, 5, 6, 7, 8].flatMap((power) => [1, 2, 5].map((n) => n * 10 ** power));
const chartFont = (scale = 1) => `${12 * scale}px ${getComputedStyle(document.body).fontFamily}`;

// `holder` must be on the page, for its width.
function chart(holder, { description, x, y, data, series, marks = [], labelsAtTop, points = [], annotate }) {
  const axis = (options) => ({
    font: chartFont(),
    labelFont: chartFont(),
    labelSize: 18,
    stroke: "#465261",
    grid: { stroke: "#e9ecf0", width: 1 },
    ticks: { show: false },
    values: (_, ticks) => ticks.map((tick) => tick.toLocaleString("en", { maximumSignificantDigits: 6 })),
    ...options,
  });
  const draw = (plot) => {
    plot.ctx.save();
    plot.ctx.font = chartFont(uPlot.pxRatio);
    drawMarks(plot, marks, labelsAtTop);
    drawPoints(plot, points);
    annotate?.(plot);
    plot.ctx.restore();
  };
  holder.setAttribute("role", "img");
  holder.setAttribute("aria-label", description);
  const options = {
    width: holder.clientWidth,
    height: 250,
    padding: [12, 14, 0, 0],
    legend: { show: false },
    cursor: { show: false },
    scales: { x: { time: false, range: () => x.range }, y: { range: () => y.range } },
    axes: [axis({ size: 26, ...x }), axis({ size: 22 + 8 * fixed(y.range[1]).length, ...y })],
    series: [{}, { points: { show: false }, ...series }],
    hooks: { draw: [draw] },
  };
  return new uPlot(options, data, holder);
}

function drawText(ctx, text, x, y, align, colour = INK) {
  ctx.setLineDash([]);
  Object.assign(ctx, { textAlign: align, textBaseline: "middle", lineJoin: "round" });
  Object.assign(ctx, { strokeStyle: "#fff", lineWidth: 3 * uPlot.pxRatio, fillStyle: colour });
  ctx.strokeText(text, x, y);
  ctx.fillText(text, x, y);
}

// Each mark is [x, label], in rising order. Labels run up their lines, so close limits stay apart.
function drawMarks(plot, marks, labelsAtTop) {
  const { ctx, bbox } = plot;
  const px = uPlot.pxRatio;
  let labelX = -Infinity;
  for (const [value, label] of marks.filter(([x]) => x >= plot.scales.x.min && x <= plot.scales.x.max)) {
    const x = plot.valToPos(value, "x", true);
    Object.assign(ctx, { strokeStyle: "#566272", lineWidth: px });
    ctx.setLineDash([4 * px, 3 * px]);
    ctx.stroke(new Path2D(`M${x} ${bbox.top}v${bbox.height}`));
    labelX = Math.max(x - 7 * px, labelX + 13 * px, bbox.left + 7 * px);
    ctx.save();
    ctx.translate(labelX, labelsAtTop ? bbox.top : bbox.top + bbox.height - 4 * px);
    ctx.rotate(-Math.PI / 2);
    drawText(ctx, label, 0, 0, labelsAtTop ? "right" : "left");
    ctx.restore();
  }
}

// Each point is [x, y, label].
function drawPoints(plot, points) {
  const { ctx, bbox } = plot;
  const px = uPlot.pxRatio;
  let last = { x: -Infinity, y: Infinity };
  for (const [xValue, yValue, label] of [...points].sort((a, b) => a[1] - b[1])) {
    const x = plot.valToPos(xValue, "x", true);
    const y = plot.valToPos(yValue, "y", true);
    ctx.fillStyle = INK;
    ctx.beginPath();
    ctx.arc(x, y, 4.5 * px, 0, 2 * Math.PI);
    ctx.fill();
    const width = ctx.measureText(label).width + 8 * px;
    const crowded = Math.abs(x - last.x) < width + 30 * px;
    last = { x, y: Math.min(y - 10 * px, crowded ? last.y - 13 * px : Infinity) };
    const fits = x - width > bbox.left;
    drawText(ctx, label, x + (fits ? -6 : 6) * px, last.y, fits ? "right" : "left");
  }
}

function plantPlots(parent, plots) {
  const holders = plots.map(() => element("div", {}));
  plots.forEach((plot, i) => {
    const total = plot.counts.reduce((sum, each) => sum + each);
    const ends = plot.marks ? " Dark: past the limit. End bars take all beyond." : "";
    const caption = element("figcaption", { class: "muted small" }, `${count(total)} ${plot.noun}.${ends}`);
    parent.append(element("figure", { class: "panel" }, element("h2", {}, plot.title), holders[i], caption));
  });
  plots.forEach((plot, i) => histogram(holders[i], plot));
}

function histogram(holder, { title, axis, start, width, counts, names, marks, below, above }) {
  const centres = counts.map((_, i) => start + (i + 0.5) * width);
  const fills = centres.map((x) => (x < below || x > above ? RED : "#a9c0d9"));
  const binName = (i) => names?.[i] ?? `from ${start + i * width}`;
  const named = { splits: () => centres, values: () => names };
  chart(holder, {
    description: `${title}: ${counts.map((n, i) => `${binName(i)}, ${n}`).join("; ")}`,
    x: { label: axis, range: [start, start + counts.length * width], grid: { show: false }, ...(names && named) },
    y: { range: [0, Math.max(4, ...counts) * 1.15], incrs: WHOLE_STEPS },
    data: [centres, counts],
    series: { width: 0, paths: uPlot.paths.bars({ size: [0.88], disp: { fill: { unit: 3, values: () => fills } } }) },
    marks,
    labelsAtTop: true,
    annotate(plot) {
      names?.forEach((_, i) => {
        const top = plot.valToPos(counts[i], "y", true) - 8 * uPlot.pxRatio;
        drawText(plot.ctx, count(counts[i]), plot.valToPos(centres[i], "x", true), top, "center");
      });
    },
  });
}
