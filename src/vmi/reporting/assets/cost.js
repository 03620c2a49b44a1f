// The headline figures, the cost by part with its bound, and the use of the fleet.

const COST_PARTS = [
  ["travel", "Travel"],
  ["vehicles", "Vehicles"],
  ["holding", "Holding stock"],
  ["production", "Production"],
  ["shortage", "Shortages"],
  ["patterns", "Pattern penalties"],
];

function averageFill(routes) {
  const shares = routes.flatMap((route) => route.trips.map((trip) => fill(route, trip)));
  const known = shares.filter((share) => share !== null);
  return known.length ? percent(sum(known) / known.length) : "–";
}

/** Rounded down, so that 100% means all of it. */
function demandMet() {
  const stocks = plan.stocks.filter((stock) => !isDepot(stock.site));
  const demand = sum(stocks, (stock) => total(stock.outflow));
  const share = 1 - sum(stocks, (stock) => total(stock.unmet)) / demand;
  return demand ? `${Math.floor(1000 * share + 1e-9) / 10}%` : "–";
}

function headlineFigures() {
  const { routes, cost, gap } = plan;
  const stops = routes.flatMap((route) => route.stops);
  const visited = new Set(stops.map((stop) => stop.site)).size;
  const trips = sum(routes, (route) => route.trips.length);
  const length = sum(routes, (route) => route.distance);
  const figures = [
    [
      "Total cost",
      money(cost.total),
      plan.status === "optimal"
        ? `proved optimal${plan.givenPins ? ", given the pins" : ""}`
        : gap !== null && `${percent(gap, 2)} gap to the bound`,
    ],
    [
      "Routes",
      number(routes.length),
      `${counted(stops.length, "stop")} at ${counted(visited, "customer")}`,
    ],
    ["Distance", distance(length), stops.length > 0 && `${distance(length / stops.length)} a stop`],
    ["Vehicle fill", averageFill(routes), trips > 0 && `average of ${counted(trips, "trip")}`],
    ["Demand met", demandMet(), "on time, by units"],
  ];
  const tile = ([label, value, detail]) =>
    html("div", html("dt", label), html("dd.value", value), html("dd.detail", detail));
  return html("dl.figures", figures.map(tile));
}

function costSection() {
  const cards = [costCard(), plan.routes.length > 0 && fleetCard()];
  return section("cost", "Cost", html("div.pair", cards));
}

function costCard() {
  const { cost } = plan;
  const parts = COST_PARTS.map(([part, label], index) => [label, cost[part], colour(index)]).filter(
    ([, amount]) => amount > 1e-9 * cost.total,
  );
  const segment = ([label, amount, background]) =>
    html("span", { title: label, style: { background, flexGrow: (100 * amount) / cost.total } });
  const row = ([label, amount, background]) => [
    background ? [swatch(background), label] : html("strong", label),
    background ? money(amount) : html("strong", money(amount)),
    background && percent(amount / cost.total, 1),
  ];
  const columns = [
    ["Part", "text"],
    ["Cost", "figure"],
    ["Share", "figure"],
  ];
  return html(
    "div.card",
    html("h3", "Cost by part"),
    html("div.stack", parts.map(segment)),
    table(columns, [...parts, ["Total", cost.total]], row),
    html("p.note.caption", boundInWords()),
  );
}

function boundInWords() {
  const { bound, gap, status } = plan;
  if (bound === null) return "No lower bound came with this plan, so its gap is not known.";
  const rules = plan.givenPins ? "every rule and the pins" : "every rule";
  const floor = `No plan that keeps ${rules} costs less than ${money(bound)}`;
  if (status === "optimal") return `${floor}: this one is optimal.`;
  if (gap === null) return `${floor}.`;
  return `${floor}, so at most ${percent(gap, 2)} could be saved.`;
}

function fleetCard() {
  const columns = [
    ["Vehicle", "text"],
    ["Routes", "figure"],
    ["Stops", "figure"],
    ["Distance", "figure"],
    ["Fill", "figure"],
  ];
  const byVehicle = [...grouped(plan.routes, (route) => route.vehicle)].sort((a, b) => a[0] - b[0]);
  const row = ([vehicle, routes]) => [
    plan.vehicles[vehicle].name,
    number(routes.length),
    number(sum(routes, (route) => route.stops.length)),
    distance(sum(routes, (route) => route.distance)),
    averageFill(routes),
  ];
  const title = html("h3", "Use of the fleet");
  return html("div.card", title, table(columns, byVehicle, row, 6), picture([], distanceChart));
}

function distanceChart(width) {
  const lengths = periods.map((period) => sum(routesIn(period), (route) => route.distance));
  const { x, y, axes, tips } = periodFrame(width, 130, lengths);
  const thickness = Math.min(x(0.6) - x(0), 36);
  const bar = (length, period) => {
    const place = { x: x(period + 0.5) - thickness / 2, y: y(length) };
    return svg("rect.bar", { ...place, width: thickness, height: y(0) - y(length) });
  };
  const lines = (period) => [counted(routesIn(period).length, "route"), driven(lengths[period])];
  const label = "Distance by period";
  return [
    html("h4.caption", label),
    canvas(width, 130, label, axes, lengths.map(bar), tips(lines)),
  ];
}
