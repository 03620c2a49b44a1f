// The choice of period, and the routes of that period beside their map.

const routesSection = () => section("routes", "Routes", periodPicker(), mapCard(), timelineCard());

function periodPicker() {
  const stops = periods.map((period) => sum(routesIn(period), (route) => route.stops.length));
  const busiest = most(stops) || 1;
  const troubled = new Set(plan.violations.map((violation) => violation.period));
  const tab = (period) =>
    html(
      stops[period] ? "button" : "button.idle",
      { onclick: () => choosePeriod(period) },
      html("strong", periodName(period), troubled.has(period) && flag()),
      html("small", routesIn(period).length ? counted(stops[period], "stop") : "no routes"),
      html("span.meter", { style: { width: `${(100 * stops[period]) / busiest}%` } }),
    );
  const tabs = periods.map(tab);
  const strip = html("div.periods", { role: "group", "aria-label": "Period" }, tabs);
  const reveal = () => {
    const { offsetLeft, offsetWidth } = tabs[chosen.period];
    const farthest = offsetLeft + offsetWidth - strip.clientWidth;
    strip.scrollLeft = Math.min(Math.max(strip.scrollLeft, farthest), offsetLeft);
  };
  fitted.push(reveal);
  watch(["period"], () => {
    tabs.forEach((node, period) => node.setAttribute("aria-pressed", period === chosen.period));
    reveal();
  });
  return strip;
}

const flag = () => html("span.flag", { title: "Breaks a rule" }, "!");

const routeLabel = (route, detail) =>
  html(
    "span.route-label",
    swatch(route.colour),
    html("strong", routeName(route), route.violations.length > 0 && flag()),
    html("small", detail),
  );

function mapCard() {
  const panel = html("div.panel");
  watch(["period", "route"], () =>
    fillWith(panel, routeInFocus() ? stopList(routeInFocus()) : routeList()),
  );
  const keys = [
    [key("depot"), "Depot"],
    [key("visited"), "Delivery"],
    [key("idle"), "No delivery"],
    [null, MAP_NOTES[plan.layout]],
  ];
  return html(
    "div.card",
    html("div.map-and-list", routeMap(), html("div.side", panel)),
    legend(keys),
  );
}

function routeList() {
  const routes = routesIn(chosen.period);
  const list = html("div");
  const item = (route) =>
    button(routeLabel(route, routeFacts(route)), () => chooseRoute(route), "item");
  const length = sum(routes, (route) => route.distance);
  return [
    html("h3", periodInFull(chosen.period)),
    note(routes.length ? joined(counted(routes.length, "route"), driven(length)) : "No routes"),
    list,
    paged(list, routes, item, 40),
  ];
}

function stopList(route) {
  const item = (stop) =>
    html(
      "li",
      html("strong", plan.sites[stop.site].name),
      html("small", joined(plan.timed && clock(stop.arrival), goodsInBrief(stop.goods))),
    );
  let first = 1;
  const trip = ({ stops }, index) => [
    route.trips.length > 1 && html("h4", `Trip ${index + 1}`),
    html("ol.stops", { start: (first += stops.length) - stops.length }, stops.map(item)),
  ];
  return [
    html(
      "div.toolbar",
      routesIn(route.period).length > 1
        ? button("‹ All routes", () => choose({ route: null }), "link")
        : html("h3", periodName(route.period)),
      !plan.view.picture && button("Route sheet", () => goTo("sheets"), "link"),
    ),
    routeLabel(route, routeFacts(route)),
    route.trips.map(trip),
    route.violations.map((violation) => html("p.fault", violation.message)),
  ];
}
