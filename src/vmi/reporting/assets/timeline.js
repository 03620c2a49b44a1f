// Each vehicle's work in one period: what it does when, under the load that it has on board.

const LANE = { height: 46, top: 5, floor: 32, strip: 35, thickness: 6 };
const CLOCK_STEPS = [5, 10, 15, 30, 60, 120, 180, 360, 720];

function timelineCard() {
  const lanes = picture(["period"], (width) => {
    const routes = routesIn(chosen.period);
    if (!routes.length) return empty("No vehicle drives in this period.");
    const room = width < 620 ? width : width - 300; // the name and the fill stand beside a lane
    const axis = timeAxis(routes, room);
    const list = html("div");
    const footer = paged(list, routes, (route) => lane(route, axis, room), 16);
    const head = html("div.lane.head", html("span"), axis.labels, html("span.fill", "Fill"));
    return html(width < 620 ? "div.lanes.narrow" : "div.lanes", head, list, footer);
  });
  watch(["route"], () => {
    for (const row of lanes.querySelectorAll("[data-route]")) {
      row.setAttribute("aria-pressed", Number(row.dataset.route) === chosen.route?.number);
    }
  });
  const title = html("h3");
  watch(["period"], () => fillWith(title, `Timeline and load, ${periodName(chosen.period)}`));
  const keys = [
    [key("load"), "Load on board, against capacity"],
    [key("serving"), plan.timed ? "Loading or delivering" : "Stop"],
    plan.timed && [key("waiting"), "Waiting"],
    [key("driving"), "Driving"],
  ];
  const aside = !plan.timed && note("The problem gives no times, so the scale is distance driven.");
  return html("div.card", title, lanes, legend(keys), aside);
}

function timeAxis(routes, width) {
  const [from, to] = [least(routes, (route) => route.start), most(routes, (route) => route.end)];
  const rough = (to - from || 60) / Math.max(width / 64, 2);
  const clockStep = CLOCK_STEPS.find((step) => step >= rough) ?? 1440 * roundStep(rough / 1440);
  const step = plan.timed ? clockStep : roundStep(rough);
  const x = linear(from, to, 20, width - 20);
  const marks = ticks(from, to, step).filter((mark) => x(mark) >= 16 && x(mark) <= width - 16);
  const label = (mark) =>
    svg("text.middle", { x: x(mark), y: 14 }, plan.timed ? clock(mark) : tickLabel(mark));
  const grid = marks.map((mark) => `M${x(mark)} 0v${LANE.height}`).join("");
  return { x, grid, labels: canvas(width, 20, plan.timed ? "Time" : "Distance", marks.map(label)) };
}

function lane(route, { x, grid }, width) {
  const capacity = plan.vehicles[route.vehicle].room;
  const y = linear(
    0,
    Math.max(
      capacity,
      most(route.trips, (trip) => trip.load),
    ),
    LANE.floor,
    LANE.top,
  );
  const span = (kind, from, to, attributes) =>
    svg(`rect.${kind}`, { x: x(from), width: Math.max(x(to) - x(from), 2), ...attributes });
  const work = (kind, from, to) => span(kind, from, to, { y: LANE.strip, height: LANE.thickness });
  const drawTrip = (trip, index) => {
    const begins = route.trips[index - 1]?.end ?? route.start;
    const outline = loadProfile(trip, begins).map(([time, load]) => [x(time), y(load)]);
    const hover = (stop, place) =>
      span("band", trip.stops[place - 1]?.departure ?? trip.departure, stop.departure, {
        height: LANE.height,
        ...tip(() => stopTip(stop)),
      });
    return [
      capacity > 0 &&
        span("room", begins, trip.end, { y: y(capacity), height: y(0) - y(capacity) }),
      svg("path.load", { d: line(outline) }),
      span("driving", begins, trip.end, { y: LANE.strip + 2, height: 2 }),
      trip.departure > begins && work("serving", begins, trip.departure),
      trip.stops.map((stop) => [
        served(stop) > stop.arrival && work("waiting", stop.arrival, served(stop)),
        work("serving", served(stop), stop.departure),
      ]),
      trip.stops.map(hover),
    ];
  };
  const shapes = svg("g", { color: route.colour }, route.trips.map(drawTrip));
  return html(
    "button.lane",
    {
      "data-route": route.number,
      "aria-pressed": `${route === chosen.route}`,
      onclick: () => toggleRoute(route),
    },
    routeLabel(route, plan.timed ? hours(route.start, route.end) : driven(route.distance)),
    canvas(width, LANE.height, routeFacts(route), svg("path.grid", { d: grid }), shapes),
    html("span.fill", route.trips.map((trip) => fillLabel(route, trip)).join(", ")),
  );
}

/** When service begins: on arrival, or when the customer opens. */
const served = (stop) => Math.max(stop.arrival, plan.sites[stop.site].window?.[0] ?? 0);

const fillLabel = (route, trip) =>
  fill(route, trip) === null ? number(trip.load) : percent(fill(route, trip));

/** The corners `[time, space taken]` of a trip's load, from the start of loading. */
function loadProfile(trip, begins) {
  let load = trip.load;
  const corners = [
    [begins, 0],
    [trip.departure, load],
  ];
  for (const stop of trip.stops) {
    corners.push([served(stop), load]);
    load -= space(stop.goods);
    corners.push([stop.departure, load]);
  }
  return corners;
}

function stopTip(stop) {
  const { name, window } = plan.sites[stop.site];
  const times = joined(hours(stop.arrival, stop.departure), window && `open ${hours(...window)}`);
  return [name, plan.timed && times, goodsInBrief(stop.goods)];
}
