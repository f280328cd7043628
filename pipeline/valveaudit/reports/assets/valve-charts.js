// A valve's two charts. Points and limits are the run's own; only the lines between are drawn here.

const CHARACTERISTICS = {
  linear: (travel) => travel,
  equal_percentage: (travel, rangeability) => rangeability ** (travel - 1),
  modified_linear: (travel) => travel ** 2,
  quick_opening: Math.sqrt,
};
const steps = (end) => Array.from({ length: 201 }, (_, i) => (end * i) / 200);
const LINE = { stroke: BLUE, width: 2, pxAlign: 0 };

// Both fill `parent`, which must be on the page.
function addTravelChart(parent, valve) {
  const sized = valve.cases.filter((row) => row.travel_pct != null && row.cv_required != null);
  const holder = element("div", {});
  const caption = element("figcaption", { class: "muted small" });
  parent.append(element("div", { class: "bar" }, element("h3", {}, "Cv against travel")), holder, caption);
  const row = sized.find((each) => each.rated_cv != null);
  if (!row) return caption.append("No case has both a required Cv and a travel to plot.");

  const [curve, name] = inherentCurve(row);
  const points = sized.map((each) => [Math.min(each.travel_pct, 100), each.cv_required, caseName(each)]);
  const beyond = sized.some((each) => each.travel_pct > 100);
  caption.append(`${name} Rated Cv ${plain(row.rated_cv)}.`);
  if (beyond) caption.append(" A point above the curve's end needs more than the open valve has.");
  chart(holder, {
    description: `Required Cv at predicted travel: ${points.map(([x, y, n]) => `${n}, ${y} at ${x} %`).join("; ")}`,
    x: { label: "Travel [%]", range: [0, 102] },
    y: { label: "Cv", range: [0, 1.15 * Math.max(row.rated_cv, ...points.map((point) => point[1]))] },
    data: curve,
    series: LINE,
    points,
  });
}

function inherentCurve(row) {
  if (row.curve_points) {
    const pairs = row.curve_points.split(",").map((pair) => pair.split(":").map(Number));
    return [[pairs.map(([x]) => x), pairs.map(([, y]) => y * row.rated_cv)], "The catalogue's curve."];
  }
  const share = CHARACTERISTICS[row.characteristic];
  if (!share) return [[[0, 100], [null, null]], "This run keeps no workings, so the curve is missing."];
  const cv = steps(1).map((travel) => row.rated_cv * share(travel, row.rangeability));
  return [[steps(100), cv], `Inherent characteristic: ${row.characteristic.replace("_", " ")}.`];
}

function addFlowChart(parent, valve, units) {
  const flowing = valve.cases.filter((row) => row.mass_flow_kg_h > 0 && row.dp > 0);
  const holder = element("div", {});
  const caption = element("figcaption", { class: "muted small" });
  const choice = element("select", { "aria-label": "Case", onchange: draw }, flowing.map((row) => new Option(caseName(row))));
  const title = element("h3", {}, "Flow against pressure drop");
  parent.append(element("div", { class: "bar" }, title, flowing.length > 1 && choice), holder, caption);
  let plot;
  function draw() {
    plot?.destroy();
    plot = flowChart(holder, caption, flowing[choice.selectedIndex], units);
  }
  if (!("dp" in valve.cases[0])) return caption.append("This run keeps no workings, so the limits are missing.");
  if (!flowing.length) return caption.append("No case has flow to plot.");
  const leading = valve.matched?.case ?? valve.row.leading_case ?? valve.row.governing_case;
  choice.selectedIndex = Math.max(0, flowing.findIndex((row) => row.case === leading));
  draw();
}

function flowChart(holder, caption, row, units) {
  const marks = dropLimits(row);
  const end = Math.min(row.p1_kpaa, 1.4 * Math.max(row.dp, row.choke_dp ?? 0, row.critical_dp ?? 0));
  const choke = row.choke_dp ?? Infinity;
  const shape = (drop) => {
    const effective = Math.min(drop, choke);
    return Math.sqrt(effective) * (row.phase === "liquid" ? 1 : 1 - effective / (3 * choke));
  };
  const flows = steps(end).map((drop) => (row.mass_flow_kg_h * shape(drop)) / shape(row.dp));
  const limits = marks.map(([drop, name]) => `${name} ${plain(drop)}`).join(", ");
  caption.textContent =
    "Sketched for turbulent flow at this case's Cv and inlet pressure. " +
    (limits ? `Drop ${plain(row.dp)}; ${limits} ${units.kPa}.` : "Its limits are unknown.");
  return chart(holder, {
    description: caption.textContent,
    x: { label: `Pressure drop [${units.kPa}]`, range: [0, end] },
    y: { label: `Mass flow [${units["kg/h"]}]`, range: [0, 1.18 * Math.max(...flows)] },
    data: [steps(end), flows],
    series: LINE,
    marks,
    points: [[row.dp, row.mass_flow_kg_h, caseName(row)]],
  });
}

function dropLimits(row) {
  const together = row.full_dp === row.choke_dp;
  const boils = row.phase === "liquid" && row.vapor_pressure_kpaa != null;
  const limits = [
    [row.incipient_dp, "incipient"],
    [row.critical_dp, "critical"],
    [together ? null : row.full_dp, "full"],
    [row.choke_dp, together ? "full and choked" : "choked"],
    [boils ? row.p1_kpaa - row.vapor_pressure_kpaa : null, "flashing"],
  ];
  return limits.filter(([drop]) => drop != null && drop >= 0).sort((a, b) => a[0] - b[0]);
}
