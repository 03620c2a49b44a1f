// Route sheets for drivers. The screen shows one; the others are made only when they are printed.

const printedSheets = html("div.printed-sheets");
/** The routes that a print button asked for; null when the whole report is printed. */
let routesToPrint = null;

function sheetsSection() {
  const shown = () => chosen.route ?? routesIn(chosen.period)[0];
  const days = html(
    "select",
    { onchange: () => choosePeriod(Number(days.value)) },
    options(periods.map((period) => [period, periodName(period)])),
  );
  const routes = html("select", { onchange: () => chooseRoute(plan.routes[routes.value - 1]) });
  const inOrder = () => periods.flatMap(routesIn);
  const prints = [
    button("Print this sheet", () => printSheets([shown()])),
    button("Print this period", () => printSheets(routesIn(chosen.period))),
    button(`Print all ${number(plan.routes.length)}`, () => printSheets(inOrder())),
  ];
  const preview = html("div");
  watch(["period"], () => {
    days.value = chosen.period;
    fillWith(
      routes,
      options(routesIn(chosen.period).map((route) => [route.number, routeName(route)])),
    );
    prints[0].disabled = prints[1].disabled = routes.disabled = !shown();
  });
  watch(["period", "route"], () => {
    routes.value = shown()?.number;
    fillWith(preview, shown() ? sheet(shown()) : empty("No vehicle drives in this period."));
  });
  const fields = [
    labelled("Period", days),
    labelled("Vehicle", routes),
    html("div.actions", prints),
  ];
  return section("sheets", "Route sheets", html("div.card", html("div.fields", fields), preview));
}

function printSheets(routes) {
  routesToPrint = routes;
  print();
}

/** Lay the page out for paper: the report with the chosen period's sheets, or sheets alone. */
function beforePrint() {
  const routes = routesToPrint ?? (plan.view.picture ? [] : routesIn(chosen.period));
  fillWith(printedSheets, routes.map(sheet));
  document.body.classList.add("paper");
  document.body.classList.toggle("sheets-only", routesToPrint !== null);
  if (routesToPrint) return;
  fitPictures();
  for (const footer of document.querySelectorAll(".more"))
    footer.dispatchEvent(new Event("unfold"));
}

function afterPrint() {
  routesToPrint = null;
  fillWith(printedSheets);
  document.body.classList.remove("paper", "sheets-only");
  fitPictures();
}

function sheet(route) {
  const facts = [
    ["Depot", plan.sites[route.depot].name],
    plan.timed && ["Hours", hours(route.start, route.end)],
    ["Stops", number(route.stops.length)],
    ["Distance", distance(route.distance)],
    ["Driver", html("span.blank")],
  ];
  const fact = ([label, value]) => html("div", html("dt", label), html("dd", value));
  return html(
    "article.sheet",
    html(
      "header",
      html("div", html("h3", routeName(route)), note(joined(plan.title, `Route ${route.number}`))),
      html("strong", periodInFull(route.period)),
    ),
    html("dl", facts.filter(Boolean).map(fact)),
    route.violations.map((violation) => html("p.fault", violation.message)),
    route.trips.map((_, index) => tripTable(route, index)),
  );
}

function tripTable(route, index) {
  const trip = route.trips[index];
  const before = sum(route.trips.slice(0, index), ({ stops }) => stops.length);
  const depot = plan.sites[route.depot].name;
  const row = (kind, mark, place, time, goods) =>
    html(
      `tr.${kind}${goods?.length > 30 ? ".long" : ""}`,
      html("td.mark", mark),
      html("td.place", place),
      plan.timed && html("td.time", time),
      html("td.cargo", goods && goodsList(goods)),
      html("td.sign"),
    );
  const stopRow = (stop, place) => {
    const { id, name, address, window } = plan.sites[stop.site];
    const who = [html("strong", name), html("small", joined(id !== name && id, address))];
    const open = window && html("small", `open ${hours(...window)}`);
    return row(
      "stop",
      before + place + 1,
      who,
      [hours(served(stop), stop.departure), open],
      stop.goods,
    );
  };
  const loading = hours(route.trips[index - 1]?.end ?? route.start, trip.departure);
  const headings = [
    html("th.mark", "#"),
    html(
      "th.place",
      route.trips.length > 1 ? `Trip ${index + 1} of ${route.trips.length}` : "Stop",
    ),
    plan.timed && html("th.time", "Time"),
    // The heading is repeated on every page, so a loose page says whose it is.
    html("th", "Goods", html("span.owner", joined(routeName(route), periodName(route.period)))),
    html("th.sign", "Signed"),
  ];
  const rows = [
    row("base", "", html("strong", `Load at ${depot}`), loading, cargo(trip)),
    trip.stops.map(stopRow),
    row("base", "", `Back at ${depot}`, clock(trip.end)),
  ];
  return html("table", html("thead", html("tr", headings)), html("tbody", rows));
}

function goodsList(goods) {
  if (!goods.length) return "Nothing";
  const item = ([product, units]) =>
    html("li", html("span", plan.products[product].name), html("b", quantity(product, units)));
  return html(goods.length > 8 ? "ul.goods.many" : "ul.goods", goods.map(item));
}
