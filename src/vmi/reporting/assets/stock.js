// The stock of one site over time, against its limits.

const MOST_OPTIONS = 500;

function stockSection() {
  if (!plan.stocks.length) return section("stock", "Stock", empty("No site keeps stock."));
  const first = firstStock();
  chooseStock(first.site, first.product);
  const figure = picture(["site", "store"], (width) => {
    const store = storesAt(chosen.site)[chosen.store];
    return [stockChart(store, width), stockLegend(store), stockTable(store, width)];
  });
  return section("stock", "Stock", html("div.card", stockPickers(), figure));
}

/** The stock that was asked for; or else one in trouble; or else the busiest customer's. */
function firstStock() {
  const like = ({ site, product }) =>
    plan.stocks.find((s) => s.site === (site ?? s.site) && s.product === (product ?? s.product));
  if ((plan.view.site ?? plan.view.product ?? null) !== null) return like(plan.view);
  const fault = plan.violations.find(({ route, site }) => route === null && stocksBySite.has(site));
  const use = (stock) => (isDepot(stock.site) ? 0 : total(stock.outflow));
  const busiest = most(plan.stocks, use);
  return (fault && like(fault)) ?? shortStocks[0] ?? plan.stocks.find((s) => use(s) === busiest);
}

/** A site's products, and then the space that they share: by zone, and in all. */
function storesAt(site) {
  const { capacity, zoneCapacity = [] } = plan.sites[site];
  const stocks = stocksBySite.get(site);
  const named = (stock) => {
    const { name, unit } = plan.products[stock.product];
    return { ...stock, label: unit ? `${name} (${unit})` : name };
  };
  const inZone = (zone) => stocks.filter((stock) => plan.products[stock.product].zone === zone);
  return [
    ...stocks.map(named),
    ...zoneCapacity.map(([zone, room]) =>
      sharedSpace(site, `${plan.zones[zone].name} zone (space)`, inZone(zone), room),
    ),
    capacity !== undefined && sharedSpace(site, "all products (space)", stocks, capacity),
  ].filter(Boolean);
}

const opening = (store, period) => (period ? at(store.closing, period - 1) : store.opening);
const peak = (store, period) => opening(store, period) + at(store.inflow, period);

/** Several stocks as one. A backlog takes no space, and frees none. */
function sharedSpace(site, label, stocks, max) {
  const taken = (units) => space(stocks.map((stock) => [stock.product, Math.max(units(stock), 0)]));
  const store = { site, label, max, min: 0, finalMin: null, unmet: 0 };
  store.members = stocks.map((stock) => stock.product);
  store.opening = taken((stock) => stock.opening);
  store.closing = periods.map((period) => taken((stock) => at(stock.closing, period)));
  const peaks = periods.map((period) => taken((stock) => peak(stock, period)));
  store.inflow = periods.map((period) => peaks[period] - opening(store, period));
  store.outflow = periods.map((period) => peaks[period] - store.closing[period]);
  return store;
}

function stockPickers() {
  const sites = html("select", { onchange: () => showSite(Number(sites.value)) });
  const stores = html("select", { onchange: () => choose({ store: Number(stores.value) }) });
  const search = html("input", { type: "search", placeholder: "Name or id", oninput: find });
  const showSite = (site) =>
    chooseStock(site, stocksBySite.get(chosen.site)[chosen.store]?.product);
  function matches() {
    const text = search.value.trim().toLowerCase();
    const fits = ({ id, name }) => `${id}\n${name}`.toLowerCase().includes(text);
    return [...stocksBySite.keys()].filter((site) => fits(plan.sites[site]));
  }
  function listSites() {
    const found = matches();
    const listed = new Set(found.slice(0, MOST_OPTIONS)).add(chosen.site);
    const rest =
      found.length > MOST_OPTIONS && html("option", { disabled: "" }, "Find the others by name");
    fillWith(sites, options([...listed].map((site) => [site, plan.sites[site].name])), rest);
    sites.value = chosen.site;
  }
  function find() {
    const found = matches();
    search.setAttribute("aria-invalid", !found.length);
    if (found.length && !found.includes(chosen.site)) showSite(found[0]);
    listSites();
  }
  watch(["site"], () => {
    listSites();
    fillWith(stores, options(storesAt(chosen.site).map((store, index) => [index, store.label])));
  });
  watch(["site", "store"], () => (stores.value = chosen.store));
  const finder = stocksBySite.size > 20 && html("div.screen-only", labelled("Find a site", search));
  return html("div.fields", labelled("Site", sites), labelled("Product", stores), finder);
}

/** Goods arrive as a period begins, and are used up evenly in the course of it. */
function stockChart(store, width) {
  const corners = periods.flatMap((period) => {
    const [top, closing] = [peak(store, period), at(store.closing, period)];
    const lost = store.shortage === "lost" ? at(store.unmet, period) : 0;
    const runsDry = lost > 0 && top > 0 ? [[period + top / (top + lost), 0]] : [];
    return [[period, opening(store, period)], [period, top], ...runsDry, [period + 1, closing]];
  });
  const shortfall = (period) =>
    store.shortage === "lost" ? at(store.unmet, period) : Math.max(-at(store.closing, period), 0);
  const limits = [store.min, store.max ?? 0, store.finalMin ?? 0, -most(periods, shortfall)];
  const height = 270;
  const { x, y, level, axes, tips } = periodFrame(
    width,
    height,
    [...corners.map((c) => c[1]), ...limits],
    tableGutter(width),
  );
  const points = corners.map(([time, units]) => [x(time), y(units)]);
  const shortBar = (p) =>
    svg("rect.short", {
      x: x(p + 0.2),
      y: y(0),
      width: x(0.6) - x(0),
      height: y(-shortfall(p)) - y(0),
    });
  return canvas(
    width,
    height,
    `Stock of ${store.label} at ${plan.sites[store.site].name}`,
    axes,
    svg("path.stock-area", { d: line([[x(0), y(0)], ...points, [x(plan.periods), y(0)]]) }),
    periods.filter((period) => shortfall(period) > 0).map(shortBar),
    store.max !== null && level("most", store.max),
    store.min > 0 && level("least", store.min),
    svg("path.stock", { d: line(points) }),
    svg("path.closing", {
      d: periods.map((p) => `M${x(p + 1)} ${y(at(store.closing, p))}h0`).join(""),
    }),
    store.finalMin !== null &&
      svg("circle.final", { cx: x(plan.periods), cy: y(store.finalMin), r: 5 }),
    tips((period) =>
      stockRows(store).map(([label, series]) => `${label}: ${number(series(period))}`),
    ),
  );
}

function stockLegend(store) {
  const when = isDepot(store.site) || plan.limitsAtClose ? "at the close" : "after delivery";
  const isShort = periods.some((p) => at(store.unmet, p) > 0 || at(store.closing, p) < 0);
  const sharing = ({ members, label }, index) =>
    members?.includes(store.product) && [
      null,
      button(`Shared limit: ${label}`, () => choose({ store: index }), "link"),
    ];
  return legend([
    [key("stock"), "Stock"],
    store.max !== null && [key("most"), `Room for ${number(store.max)} ${when}`],
    store.min > 0 && [key("least"), `Minimum ${number(store.min)}`],
    store.finalMin !== null && [key("final"), `At least ${number(store.finalMin)} at the end`],
    isShort && [key("short"), store.shortage === "lost" ? "Sales lost" : "Short"],
    ...storesAt(store.site).map(sharing),
  ]);
}

function stockRows(store) {
  const [comes, goes] = isDepot(store.site)
    ? ["Made or received", "Shipped"]
    : ["Delivered", "Demand"];
  const row = (label, series) => [label, (period) => at(series, period)];
  return [
    ["Opening", (period) => opening(store, period)],
    row(comes, store.inflow),
    row(goes, store.outflow),
    total(store.unmet) > 0 && row("Not met", store.unmet),
    row("Closing", store.closing),
  ].filter(Boolean);
}

function stockTable(store, width) {
  const cell = (value) => (Math.abs(value) < 1e-9 ? html("span.nil", "0") : number(value));
  return periodTable(
    stockRows(store).map(([label, series]) => [label, (p) => cell(series(p))]),
    width,
  );
}
