// The day's tables: filtering their rows, and marking them with the checker's findings.

import { byId, clock, figure } from "./common.js";

export const rows = [...document.querySelectorAll("tr[data-product]")];

/** Show the rows that match the search; without one, those that deliver something or matter. */
export function filter() {
  if (!byId("filter")) return;
  const words = byId("filter").value.toLowerCase().split(/\s+/).filter(Boolean);
  const everything = byId("everything").checked;
  for (const tour of document.querySelectorAll(".tour")) {
    for (const stop of tour.querySelectorAll("[data-stop]")) {
      const lines = [...stop.rows];
      const isAnyUsed = lines.some(isUsed);
      for (const row of lines) {
        const names = [stop.dataset.name, stop.dataset.site, row.dataset.name, row.dataset.product];
        const text = names.join(" ").toLowerCase();
        const isWanted = everything || words.length || !isAnyUsed || isUsed(row);
        row.hidden = !isWanted || !words.every((word) => text.includes(word));
      }
      const first = lines.find((row) => !row.hidden);
      for (const row of lines) row.classList.toggle("first", row === first);
    }
    tour.hidden = !tour.querySelector(".first");
  }
  byId("no-match").hidden = Boolean(document.querySelector(".tour:not([hidden])"));
}

function isUsed(row) {
  const quantity = row.querySelector(".quantity");
  if (!quantity || row.matches(".changed, .broken") || row.querySelector(".pin").checked) return true;
  return Number(quantity.defaultValue) > 0;
}

export function mark({ violations, trips, stops }, period) {
  const today = violations.filter((violation) => violation.period === period);
  for (const tour of document.querySelectorAll(".tour")) {
    const key = tour.dataset.trip;
    const isHere = (v) => key === `${v.route}.${v.trip}` || (v.trip === null && key.startsWith(`${v.route}.`));
    tour.classList.toggle("broken", today.some(isHere));
    if (!trips) continue;
    tour.querySelector(".load").textContent = figure(trips[key].load);
    tour.querySelector(".end").textContent = clock(trips[key].end);
    tour.querySelector("progress")?.setAttribute("value", trips[key].load);
  }
  for (const row of rows) {
    const { stop, site } = row.parentElement.dataset;
    const product = row.dataset.product;
    const isHere = (v) => v.site === site && (v.product === product || (!v.product && isUsed(row)));
    row.classList.remove("broken");
    row.classList.toggle("broken", today.some(isHere));
    if (!stops) continue;
    row.querySelector(".closing").textContent = figure(stops[stop].closing[product]);
    row.querySelector(".arrival").textContent = clock(stops[stop].arrival);
  }
  if (rows.some((row) => row.hidden && row.matches(".broken"))) filter();
  for (const tab of document.querySelectorAll(".days a")) {
    tab.classList.toggle("broken", violations.some((v) => v.period === Number(tab.dataset.period)));
  }
}
