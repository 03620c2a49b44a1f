// Building blocks. Text enters the page only as text nodes and attribute values, never as markup.

const MOST_PRINTED = 100;

const isShown = (child) => child !== null && child !== undefined && child !== false;

function fillWith(node, ...children) {
  node.replaceChildren();
  for (const child of children.flat(Infinity).filter(isShown)) node.append(child);
  return node;
}

/** `spec` is a tag and its classes, as in "p.note". A plain object first holds the attributes. */
function build(create, spec, children) {
  const [tag, ...classes] = spec.split(".");
  const node = create(tag);
  if (classes.length) node.classList.add(...classes);
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    // The page's policy forbids style attributes, but not setting their properties.
    if (name === "style") Object.assign(node.style, value);
    else if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (isShown(value)) node.setAttribute(name, value);
  }
  return fillWith(node, children);
}

const html = (spec, ...children) => build((tag) => document.createElement(tag), spec, children);
const svg = (spec, ...children) =>
  build((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag), spec, children);

const button = (label, onclick, kind = "button") => html(`button.${kind}`, { onclick }, label);
const swatch = (background) => html("span.swatch", { style: { background } });
const note = (text) => html("p.note", text);
const empty = (text) => html("p.empty", text);
const labelled = (label, control) => html("label.field", html("span", label), control);
const options = (items) => items.map(([value, label]) => html("option", { value }, label));
const legend = (items) =>
  html(
    "p.legend",
    items.filter(Boolean).map(([key, label]) => html("span", key, label)),
  );
const key = (kind) => html(`span.key.${kind}`);

const section = (id, title, ...children) =>
  html("section", { id, "data-title": title }, html("h2", title), children);

// A link to "#id" would leave the page when it stands in a notebook's frame.
const goTo = (id) => document.getElementById(id)?.scrollIntoView();

/** `list`, filled with its first items, and a button for more: a long list costs nothing. */
function paged(list, items, render, size) {
  const count = html("span");
  const footer = html(
    "p.more",
    count,
    button("Show more", () => extend(4 * size), "link"),
  );
  let shown = 0;
  function extend(by) {
    for (const item of items.slice(shown, shown + by)) list.append(render(item));
    shown = Math.min(shown + by, items.length);
    count.textContent = `Showing ${decimals[0](shown)} of ${decimals[0](items.length)}. `;
    footer.hidden = shown === items.length;
  }
  footer.addEventListener("unfold", () => extend(Math.max(MOST_PRINTED - shown, 0)));
  extend(size);
  return footer;
}

/** A table. Each column is a heading and its kind: "text", "figure", or a "label" on one line. */
function table(columns, items, cells, size = 12) {
  const cell = (tag) => (content, index) => html(`${tag}.${columns[index][1]}`, content);
  const head = html("thead", html("tr", columns.map(([heading]) => heading).map(cell("th"))));
  const body = html("tbody");
  const footer = paged(body, items, (item) => html("tr", cells(item).map(cell("td"))), size);
  return [html("div.scroll", html("table", head, body)), footer];
}

/** Rows of `[label, cell(period)]`. Paper cannot scroll, so there it is cut into blocks. */
function periodTable(rows, width) {
  const block = (shown) =>
    table(
      [[plan.startDate ? "" : "Period", "text"], ...shown.map((p) => [periodTick(p), "figure"])],
      rows,
      ([label, cell]) => [label, ...shown.map(cell)],
    );
  const size = document.body.classList.contains("paper") ? 10 : plan.periods;
  const starts = periods.filter((period) => period % size === 0);
  return html(
    tableGutter(width) ? "div.by-period.aligned" : "div.by-period",
    starts.map((first) => block(periods.slice(first, first + size))),
  );
}

const tooltip = html("div.tooltip", { hidden: "" });
const hideTip = () => (tooltip.hidden = true);

function showTip(event, [title, ...lines]) {
  fillWith(
    tooltip,
    html("strong", title),
    lines.filter(Boolean).map((line) => html("div", line)),
  );
  tooltip.hidden = false;
  const left = Math.min(event.clientX + 14, innerWidth - tooltip.offsetWidth - 20);
  const top = Math.min(event.clientY + 14, innerHeight - tooltip.offsetHeight - 8);
  Object.assign(tooltip.style, { left: `${Math.max(left, 4)}px`, top: `${Math.max(top, 4)}px` });
}

/** The attributes that show `lines()` under the pointer. */
const tip = (lines) => ({
  onpointermove: (event) => showTip(event, lines()),
  onpointerleave: hideTip,
});
