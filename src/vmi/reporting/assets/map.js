// The map of one period. It is drawn in pixels, so lines and names keep their size under zoom.

const MOST_NAMES = 40;
const MAP_NOTES = {
  globe: "Lines join the stops; they are not the roads. North is up.",
  plane: "Lines join the stops; they are not the roads.",
  sketch: "A sketch from the table of distances, as not every site has coordinates.",
};

function routeMap() {
  let view = null;
  watch(["route"], () => (view = null));
  return picture(["period", "route"], (width) => {
    const height = Math.round(Math.min(Math.max(0.7 * width, 340), 520));
    if (view?.width !== width) view = fittedView(width, height);
    const layer = svg("g");
    const paint = () => fillWith(layer, mapLayers(view));
    const map = canvas(width, height, `Map of the routes, ${periodName(chosen.period)}`, layer);
    const zoom = (factor, about = [width / 2, height / 2]) => {
      const before = fromPixels(view, about);
      view.scale *= factor;
      const after = fromPixels(view, about);
      Object.assign(view, { x: view.x + before.x - after.x, y: view.y + before.y - after.y });
      paint();
    };
    const reset = () => {
      Object.assign(view, fittedView(width, height));
      paint();
    };
    followPointer(map, view, paint, zoom);
    paint();
    const control = (sign, title, onclick) =>
      html("button.button", { title, "aria-label": title, onclick }, sign);
    const controls = [
      control("+", "Zoom in", () => zoom(1.6)),
      control("−", "Zoom out", () => zoom(1 / 1.6)),
      control("Fit", "Fit to the map", reset),
    ];
    return html("div.map", map, html("div.zoom", controls));
  });
}

/** The view that holds every site; on a crowded map, those of the chosen route. */
function fittedView(width, height) {
  const { route } = chosen;
  const isClose = route?.stops.length && plan.sites.length > MOST_NAMES;
  const sites = isClose
    ? [route.depot, ...route.stops.map((stop) => stop.site)].map((site) => plan.sites[site])
    : plan.sites;
  const [west, east] = [least(sites, (site) => site.x), most(sites, (site) => site.x)];
  const [south, north] = [least(sites, (site) => site.y), most(sites, (site) => site.y)];
  const scale = Math.min((width - 90) / (east - west), (height - 80) / (north - south));
  const middle = { x: (west + east) / 2, y: (south + north) / 2 };
  return { width, height, ...middle, scale: Number.isFinite(scale) ? scale : 1 };
}

const toPixels = (view, site) => [
  view.width / 2 + (plan.sites[site].x - view.x) * view.scale,
  view.height / 2 - (plan.sites[site].y - view.y) * view.scale,
];

const fromPixels = (view, [x, y]) => ({
  x: view.x + (x - view.width / 2) / view.scale,
  y: view.y - (y - view.height / 2) / view.scale,
});

function mapLayers(view) {
  const points = plan.sites.map((_, site) => toPixels(view, site));
  const inView = ([x, y]) => x > 0 && x < view.width && y > 0 && y < view.height;
  const visible = points.filter(inView).length;
  const size = visible > 1000 ? 3.5 : visible > 100 ? 6.5 : 10;
  // One path of round line ends draws thousands of dots as a single element.
  const dots = (kind, places, attributes) =>
    svg(`path.${kind}`, { d: places.map((place) => `${line([place])}h0`).join(""), ...attributes });
  const tour = (route) => {
    const depot = points[route.depot];
    const placesOf = ({ stops }) => stops.map((stop) => points[stop.site]);
    const legs = route.trips.map(placesOf).filter((places) => places.length);
    const links = legs.map((places) => line([depot, places[0]]) + line([places.at(-1), depot]));
    return svg(
      chosen.route && chosen.route !== route ? "g.tour.faded" : "g.tour",
      { stroke: route.colour, "stroke-width": Math.max(size / 4.5, 1) },
      svg("path.depot-leg", { d: links.join("") }),
      svg("path", { d: legs.map(line).join("") }),
      dots("dots", placesOf(route), { "stroke-width": size }),
    );
  };
  const depot = ([x, y]) => svg("rect.depot", { x: x - 7, y: y - 7, width: 14, height: 14, rx: 3 });
  const routes = routesIn(chosen.period).filter((route) => route !== chosen.route);
  return [
    dots("idle", points.slice(plan.depots), { "stroke-width": 0.7 * size }),
    [...routes, chosen.route].filter(Boolean).map(tour),
    points.slice(0, plan.depots).map(depot),
    routeInFocus() && stopNumbers(routeInFocus(), points),
    siteNames(view, points, (site) => inView(points[site])),
    plan.layout !== "sketch" && scaleBar(view),
  ];
}

const stopNumbers = (route, points) =>
  route.stops.map((stop, index) => {
    const [x, y] = points[stop.site];
    const disc = svg("circle", { cx: x, cy: y, r: 9.5, fill: route.colour });
    return svg("g.stop-number", disc, svg("text.middle", { x, y: y + 3.7 }, index + 1));
  });

/** Names for the depots, then the stops, then the rest: as many as fit without covering a site. */
function siteNames(view, points, isVisible) {
  const everyone = plan.sites.map((_, site) => site).filter(isVisible);
  const routes = chosen.route ? [chosen.route] : routesIn(chosen.period);
  const visited = new Set(routes.flatMap((route) => route.stops.map((stop) => stop.site)));
  const few = (sites) => (sites.length <= MOST_NAMES ? sites : []);
  const sites = [
    ...new Set([everyone.filter(isDepot), [...visited].filter(isVisible), everyone].flatMap(few)),
  ];
  const taken = sites.map((site) => [points[site][0] - 8, points[site][1] - 8, 16, 16]);
  const isFree = ([x, y, w, h]) =>
    x > 2 &&
    x + w < view.width - 2 &&
    y > 2 &&
    y + h < view.height - 2 &&
    !taken.some(([u, v, c, d]) => x < u + c && u < x + w && y < v + d && v < y + h);
  return sites.map((site) => {
    const [[x, y], { name }] = [points[site], plan.sites[site]];
    const text = name.length > 28 ? `${name.slice(0, 27)}…` : name;
    const w = (isDepot(site) ? 6.8 : 6.1) * text.length;
    const places = [
      ["start", x + 13, x + 13, y - 7],
      ["end", x - 13, x - 13 - w, y - 7],
      ["middle", x, x - w / 2, y - 25],
      ["middle", x, x - w / 2, y + 11],
    ];
    const place = places.find(([, , left, top]) => isFree([left, top, w, 14]));
    if (!place) return null;
    const [anchor, from, left, top] = place;
    taken.push([left, top, w, 14]);
    const kind = isDepot(site) ? "of-depot" : visited.has(site) ? "of-stop" : "of-idle";
    return svg(`text.name.${kind}.${anchor}`, { x: from, y: top + 11 }, text);
  });
}

function scaleBar(view) {
  const length = roundStep(50 / view.scale);
  const y = view.height - 12;
  const label = `${exact(length)}${plan.layout === "globe" ? " km" : ""}`;
  return [
    svg("path.axis", { d: `M12 ${y - 5}v5h${length * view.scale}v-5` }),
    svg("text", { x: 18, y: y - 5 }, label),
  ];
}

/** Dragging pans, Ctrl and the wheel zoom, hovering names a site, and a click picks its route. */
function followPointer(map, view, paint, zoom) {
  const placeOf = (event) => {
    const { left, top } = map.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  let dragged = 0;
  map.addEventListener("pointerdown", () => (dragged = 0));
  map.addEventListener("pointerleave", hideTip);
  map.addEventListener("pointermove", (event) => {
    if (event.buttons === 1) {
      dragged += Math.hypot(event.movementX, event.movementY);
      view.x -= event.movementX / view.scale;
      view.y += event.movementY / view.scale;
      return paint();
    }
    const site = siteNear(view, placeOf(event));
    return site === null ? hideTip() : showTip(event, siteTip(site));
  });
  map.addEventListener("click", (event) => {
    if (dragged > 4) return;
    hideTip();
    choose({ route: visitsTo(siteNear(view, placeOf(event)))[0]?.route ?? null });
  });
  map.addEventListener(
    "wheel",
    (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      zoom(event.deltaY < 0 ? 1.2 : 1 / 1.2, placeOf(event));
    },
    { passive: false },
  );
}

function siteNear(view, [x, y]) {
  const gaps = plan.sites
    .map((_, site) => toPixels(view, site))
    .map(([u, v]) => Math.hypot(u - x, v - y));
  const nearest = least(gaps);
  return nearest < 14 ? gaps.indexOf(nearest) : null;
}

const visitsTo = (site) =>
  routesIn(chosen.period).flatMap((route) =>
    route.stops.filter((stop) => stop.site === site).map((stop) => ({ route, stop })),
  );

function siteTip(site) {
  const visits = visitsTo(site).map(({ route, stop }) =>
    joined(routeName(route), plan.timed && clock(stop.arrival), goodsInBrief(stop.goods)),
  );
  const otherwise = isDepot(site) ? "Depot" : "No delivery in this period";
  return [
    plan.sites[site].name,
    plan.sites[site].address,
    ...(visits.length ? visits : [otherwise]),
  ];
}
