// Editing a version. Changes wait in this tab's storage, across days and reloads, until kept.

import { ask, byId, counted, element, money } from "./common.js";
import { filter, mark, rows } from "./sheet.js";

const TYPING_MILLISECONDS = 120;
const page = JSON.parse(byId("page").textContent);
const view = new URLSearchParams(page.view);
const loosePins = [...document.querySelectorAll("[data-pin]")];
const saved = JSON.parse(sessionStorage.getItem(page.key) ?? "[]");
const isOpen = ([, edit]) => !page.isSuperseded && edit.period > page.frozen;
const edits = new Map(saved.filter(isOpen));
let latestCheck = 0;
let timer;

const keyOf = (row) => `${row.parentElement.dataset.stop} ${row.dataset.product}`;
const inputsOf = (row) => [row.querySelector(".quantity"), row.querySelector(".pin")];
const body = () => ({ edits: [...edits.values()] });

function showEdits() {
  for (const row of rows) {
    const [quantity, pin] = inputsOf(row);
    const edit = edits.get(keyOf(row));
    const isChanged = Boolean(edit) && edit.quantity !== Number(quantity.dataset.exact);
    quantity.value = isChanged ? edit.quantity : quantity.defaultValue;
    pin.checked = edit ? edit.pinned : pin.defaultChecked;
    row.classList.toggle("changed", isChanged);
  }
  for (const pin of loosePins) pin.checked = !edits.has(`pin ${pin.dataset.pin}`);
  filter();
}

function editRow(row, input) {
  const [quantity, pin] = inputsOf(row);
  const isChanged = quantity.valueAsNumber !== Number(quantity.defaultValue);
  if (input === quantity) pin.checked = isChanged || pin.defaultChecked;
  row.classList.toggle("changed", isChanged);
  if (!isChanged && pin.checked === pin.defaultChecked) return edits.delete(keyOf(row));
  edits.set(keyOf(row), {
    period: page.period,
    stop: row.parentElement.dataset.stop.split(".").map(Number),
    product: row.dataset.product,
    quantity: isChanged ? quantity.valueAsNumber : Number(quantity.dataset.exact),
    pinned: pin.checked,
  });
}

function changed() {
  sessionStorage.setItem(page.key, JSON.stringify([...edits]));
  byId("pending").hidden = byId("report-lags").hidden = !edits.size;
  byId("keep").textContent = `Keep ${counted(edits.size, "change")}`;
  const replan = byId("replan")?.querySelector("button");
  if (replan) replan.hidden = edits.size > 0;
  if (byId("ask-release")) byId("ask-release").disabled = edits.size > 0;
  const periods = new Set([...edits.values()].map((edit) => String(edit.period)));
  for (const tab of document.querySelectorAll(".days a")) {
    tab.classList.toggle("changed", periods.has(tab.dataset.period));
  }
}

function checkSoon() {
  changed();
  clearTimeout(timer);
  const turn = ++latestCheck;
  byId("judgement").classList.add("checking");
  timer = setTimeout(async () => {
    const url = `${location.pathname}/check?${view}`;
    const answer = await ask(url, body()).catch((error) => error);
    if (turn !== latestCheck) return;
    byId("judgement").classList.remove("checking");
    if (answer instanceof Error) complain(answer.message);
    else judge(answer);
  }, TYPING_MILLISECONDS);
}

function complain(message) {
  byId("trouble").textContent = message;
  byId("trouble").hidden = !message;
  byId("judgement").classList.toggle("stale", Boolean(message));
}

/** The checker speaks of periods, so lead with the day, as a link to it. */
function describe({ message, period }) {
  const item = element("li", message);
  const tab = document.querySelector(`.days [data-period="${period}"]`);
  if (tab) {
    item.prepend(Object.assign(element("a", tab.querySelector("b").textContent), { href: tab.href }));
  }
  return item;
}

function judge(judgement) {
  const { cost, violations, violation_count: count } = judgement;
  const difference = cost.total - page.judgement.cost.total;
  complain("");
  byId("total").textContent = money(cost.total);
  byId("difference").textContent =
    Math.abs(difference) < 0.005 ? "" : `${difference > 0 ? "+" : "−"}${money(Math.abs(difference))}`;
  byId("difference").className = difference > 0 ? "badge bad" : "badge good";
  const parts = ["travel", "vehicles", "holding", "production", "shortage", "patterns"];
  byId("parts").replaceChildren(
    ...parts.filter((p) => cost[p]).flatMap((p) => [element("dt", p), element("dd", money(cost[p]))]),
  );
  byId("rules").textContent = count ? counted(count, "violation") : "Keeps every rule";
  byId("rules").className = count ? "notice bad" : "notice good";
  byId("violations").hidden = !count;
  byId("violations").replaceChildren(...violations.map(describe));
  if (count > violations.length) {
    byId("violations").append(element("li", `and ${count - violations.length} more`));
  }
  mark(judgement, page.period);
}

/** Make a version of the edits, and hand its number to `then`. */
async function keep(then) {
  const panel = document.querySelector("aside");
  panel.inert = true;
  try {
    const { version } = await ask(`${location.pathname}/edits`, body());
    sessionStorage.removeItem(page.key);
    then(version);
  } catch (error) {
    panel.inert = false;
    complain(error.message);
  }
}

document.addEventListener("input", ({ target }) => {
  if (target.matches("#filter, #everything")) return filter();
  if (target.matches(".quantity, .pin")) editRow(target.closest("tr"), target);
  else if (!loosePins.includes(target)) return;
  else if (target.checked) edits.delete(`pin ${target.dataset.pin}`);
  else edits.set(`pin ${target.dataset.pin}`, { period: page.period, unpin: Number(target.dataset.pin) });
  checkSoon();
});

byId("discard").addEventListener("click", () => {
  edits.clear();
  showEdits();
  checkSoon();
});
byId("keep").addEventListener("click", () => {
  keep((version) => location.assign(`${version}?${view}`));
});
byId("replan")?.addEventListener("submit", (event) => {
  if (!edits.size) return;
  event.preventDefault();
  keep((version) => {
    event.target.elements.start.value = version;
    event.target.submit();
  });
});
byId("ask-release")?.addEventListener("click", () => byId("release").showModal());

const views = [...document.querySelectorAll("[data-view]")];
for (const chosen of views) {
  chosen.addEventListener("click", () => {
    for (const tab of views) {
      tab.ariaPressed = String(tab === chosen);
      byId(tab.dataset.view).hidden = tab !== chosen;
    }
    const frame = byId(chosen.dataset.view).querySelector("iframe");
    if (frame && !frame.src) frame.src = frame.dataset.src;
  });
}

document.querySelector(".days [aria-current]").scrollIntoView({ block: "nearest", inline: "center" });
showEdits();
judge(page.judgement);
if (edits.size) checkSoon();
if (edits.size < saved.length) {
  const note = "Changes that you had not kept were dropped, because a day has been released since.";
  document.querySelector(".days").before(element("p", note, "notice"));
  changed();
}
