// Building elements. Text only ever enters as text nodes, so users' text cannot become markup.

function element(name, attributes, ...children) {
  const node = document.createElement(name);
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) node.addEventListener(key.slice(2), value);
    else if (value != null && value !== false) node.setAttribute(key, value);
  }
  node.append(...present(children));
  return node;
}

const present = (items) => items.flat().filter((item) => item != null && item !== false && item !== "");
const dotted = (...parts) => present(parts).join(" · ");
const byId = (id) => document.getElementById(id);
const badge = (word) => element("span", { class: `badge ${word}` }, word);
const flag = (word) => element("span", { class: "flag" }, word);
const muted = (...text) => element("p", { class: "muted" }, ...text);
const count = (value) => value.toLocaleString("en");
const fixed = (value, digits = 0) => (value == null ? "–" : value.toFixed(digits));

function plain(value) {
  if (value == null) return "–";
  if (typeof value === "boolean") return value ? "yes" : "no";
  return typeof value === "number" ? String(Number(value.toPrecision(4))) : value;
}

function duration(hours) {
  return hours < 1 ? `${fixed(hours * 60)} min` : `${fixed(hours, 1)} h`;
}

function grouped(items, key) {
  const groups = new Map();
  for (const item of items) {
    if (!groups.has(key(item))) groups.set(key(item), []);
    groups.get(key(item)).push(item);
  }
  return groups;
}
