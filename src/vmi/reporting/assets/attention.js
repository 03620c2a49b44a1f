// What a dispatcher must see first: why there is no plan, broken rules, shortages and warnings.

const shortStocks = plan.stocks
  .filter((stock) => stock.shortage && plan.cost)
  .map((stock) => ({
    ...stock,
    missed: total(stock.unmet),
    when: periods.filter((period) => at(stock.unmet, period) > 0 || at(stock.closing, period) < 0),
  }))
  .filter((stock) => stock.when.length)
  .sort((a, b) => b.missed - a.missed);

function attentionSection() {
  const { causes, violations, warnings } = plan;
  const cards = [
    causes.length > 0 && messageCard("bad", "What stands in the way", causes),
    violations.length > 0 && violationCard(),
    (shortStocks.length > 0 || plan.cost?.shortage > 1e-6) && shortageCard(),
    warnings.length > 0 && messageCard("caution", counted(warnings.length, "warning"), warnings),
  ].filter(Boolean);
  return cards.length > 0 && section("attention", "Needs attention", cards);
}

function messageCard(tone, title, messages) {
  const list = html("ul.messages");
  const footer = paged(list, messages, (message) => html("li", message), 8);
  return html(`div.card.${tone}`, html("h3", title), list, footer);
}

function violationCard() {
  const byCode = [...grouped(plan.violations, (violation) => violation.code)];
  const list = html("div");
  const show = (violations) =>
    fillWith(
      list,
      table(
        [
          ["Rule", "label"],
          ["When", "label"],
          ["What", "text"],
        ],
        violations,
        row,
        6,
      ),
    );
  const row = (violation) => [
    sentence(violation.code),
    violation.period === null ? "" : periodName(violation.period),
    [violation.message, " ", violationLink(violation)],
  ];
  const kinds = [["all rules", plan.violations], ...byCode];
  const filter = html(
    "select",
    { "aria-label": "Rule", onchange: () => show(kinds[filter.value][1]) },
    options(
      kinds.map(([code, all], index) => [index, `${sentence(code)} (${number(all.length)})`]),
    ),
  );
  show(plan.violations);
  const title = html("h3", counted(plan.violations.length, "violation"));
  return html("div.card.bad", html("div.toolbar", title, byCode.length > 1 && filter), list);
}

function violationLink({ route, site, product }) {
  const showRoute = () => {
    chooseRoute(plan.routes[route]);
    goTo("routes");
  };
  if (route !== null) return button("Show route", showRoute, "link");
  return stocksBySite.has(site) && stockLink(site, product);
}

function stockLink(site, product) {
  const show = () => {
    chooseStock(site, product);
    goTo("stock");
  };
  return button("Show stock", show, "link");
}

function shortageCard() {
  const columns = [
    ["Customer", "text"],
    ["Product", "text"],
    ["When", "text"],
    ["Not met on time", "figure"],
    ["Outcome", "label"],
    ["", "label"],
  ];
  const row = ({ site, product, when, missed, shortage }) => [
    plan.sites[site].name,
    plan.products[product].name,
    when.length > 2
      ? `${counted(when.length, "period")}, first ${periodName(when[0])}`
      : when.map(periodName).join(", "),
    quantity(product, missed),
    shortage === "lost" ? "Sales lost" : "Backordered",
    stockLink(site, product),
  ];
  const customers = new Set(shortStocks.map((stock) => stock.site)).size;
  const later = `any in the ${counted(plan.lookahead, "period")} after the last`;
  return html(
    "div.card.caution",
    html("h3", customers ? `Shortages at ${counted(customers, "customer")}` : "Shortages to come"),
    note(
      `The problem allows shortages, at a cost of ${money(plan.cost.shortage)} in this plan` +
        (plan.lookahead ? `, which includes ${later}.` : "."),
    ),
    customers > 0 && table(columns, shortStocks, row, 5),
  );
}
