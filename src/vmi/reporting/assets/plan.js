// The plan as content.py wrote it, what follows from it, and what the reader has chosen.

const plan = JSON.parse(document.getElementById("plan").textContent);
const periods = Array.from({ length: plan.periods }, (_, period) => period);

const sum = (items, value = (item) => item) => items.reduce((all, item) => all + value(item), 0);
// Math.max(...items) would overflow the stack on a large plan.
const most = (items, value = (item) => item) =>
  items.reduce((best, item) => Math.max(best, value(item)), -Infinity);
const least = (items, value = (item) => item) => -most(items, (item) => -value(item));
const at = (series, period) => (Array.isArray(series) ? series[period] : series);
const total = (series) => sum(periods, (period) => at(series, period));
const isDepot = (site) => site < plan.depots;
const space = (goods) => sum(goods, ([product, units]) => units * plan.products[product].size);
const weight = (goods) => sum(goods, ([product, units]) => units * plan.products[product].weight);

function grouped(items, key) {
  const groups = new Map();
  for (const item of items) {
    if (!groups.has(key(item))) groups.set(key(item), []);
    groups.get(key(item)).push(item);
  }
  return groups;
}

/** The units of each product that a trip loads. */
function cargo(trip) {
  const byProduct = grouped(
    trip.stops.flatMap((stop) => stop.goods),
    ([product]) => product,
  );
  const goods = [...byProduct].map(([product, drops]) => [product, sum(drops, (drop) => drop[1])]);
  return goods.sort((a, b) => a[0] - b[0]);
}

/** The share of its vehicle that a trip fills, by space or by weight; null with no limit. */
function fill(route, trip) {
  const { room, maxWeight } = plan.vehicles[route.vehicle];
  if (!room && !maxWeight) return null;
  const byWeight = maxWeight ? sum(trip.stops, (stop) => weight(stop.goods)) / maxWeight : 0;
  return Math.max(room ? trip.load / room : 0, byWeight);
}

const COLOURS = [
  ...["#1f6fb2", "#d9730d", "#1b8a6b", "#8a56b8", "#c2417f"],
  ...["#6f7f1c", "#1197ad", "#96603a", "#4a54c4", "#a98200"],
];
const colour = (index) => COLOURS[index % COLOURS.length];

const routesByPeriod = grouped(plan.routes, (route) => route.period);
const routesIn = (period) => routesByPeriod.get(period) ?? [];
const stocksBySite = grouped(plan.stocks, (stock) => stock.site);
const violationsByRoute = grouped(plan.violations, (violation) => violation.route);

plan.routes.forEach((route, index) => {
  route.number = index + 1;
  route.depot = plan.vehicles[route.vehicle].depot;
  route.stops = route.trips.flatMap((trip) => trip.stops);
  route.distance = sum(route.trips, (trip) => trip.distance);
  route.end = route.trips.at(-1)?.end ?? route.start;
  route.violations = violationsByRoute.get(index) ?? [];
});
for (const routes of routesByPeriod.values()) {
  routes.sort((a, b) => a.vehicle - b.vehicle);
  routes.forEach((route, index) => (route.colour = colour(index)));
}

/** The reader's choices. `store` is a position in the chosen site's list of stores. */
const chosen = {
  period: plan.view.period ?? periods.find((period) => routesByPeriod.has(period)) ?? 0,
  route: null,
  site: null,
  store: 0,
};
const watchers = [];

/** Call `update` now, and whenever one of these choices changes. */
function watch(keys, update) {
  watchers.push({ keys, update });
  update();
}

function choose(changes) {
  const changed = Object.keys(changes).filter((key) => chosen[key] !== changes[key]);
  Object.assign(chosen, changes);
  for (const { keys, update } of watchers) {
    if (keys.some((key) => changed.includes(key))) update();
  }
}

/** The route whose stops are numbered and listed: the chosen one, or the period's only one. */
const routeInFocus = () =>
  chosen.route ?? (routesIn(chosen.period).length === 1 ? routesIn(chosen.period)[0] : null);

const choosePeriod = (period) => choose({ period, route: null });
const chooseRoute = (route) => choose({ period: route.period, route });
const toggleRoute = (route) => choose({ route: chosen.route === route ? null : route });

function chooseStock(site, product) {
  const store = stocksBySite.get(site).findIndex((stock) => stock.product === product);
  choose({ site, store: Math.max(store, 0) });
}
