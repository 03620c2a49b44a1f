// Puts the page together: the whole report, or the one picture that was asked for.

const PICTURES = {
  cost: () => (plan.cost ? costSection() : attentionSection()),
  map: () => section("routes", "Routes", periodPicker(), mapCard()),
  timeline: () => section("routes", "Routes", periodPicker(), timelineCard()),
  stock: stockSection,
  production: productionSection,
};

function masthead() {
  const dates = () =>
    [...new Set([0, plan.periods - 1])].map((p) => fullDate(dateOf(p))).join(" to ");
  const scope = joined(
    plan.startDate ? dates() : counted(plan.periods, "period"),
    plan.cyclic && "repeating",
    counted(plan.sites.length - plan.depots, "customer"),
    counted(plan.depots, "depot"),
    counted(plan.products.length, "product"),
  );
  const broken = `Has ${counted(plan.violations.length, "violation")}`;
  return html(
    "header.masthead",
    html("div", html("h1", plan.title), note(scope)),
    html(`p.status.${plan.status}`, plan.status === "broken" ? broken : plan.headline),
  );
}

function wholeReport() {
  const hasPlan = plan.cost !== null;
  const sections = [
    attentionSection(),
    hasPlan && costSection(),
    hasPlan &&
      (plan.routes.length
        ? routesSection()
        : section("routes", "Routes", empty("The plan has no routes."))),
    plan.stocks.length > 0 && stockSection(),
    hasPlan && plan.production.length > 0 && productionSection(),
    plan.routes.length > 0 && sheetsSection(),
  ].filter(Boolean);
  const links = sections.map((node) => button(node.dataset.title, () => goTo(node.id), "tab"));
  const origin = plan.method ? `Planned with vmi, method ${plan.method}. ` : "";
  const basis = hasPlan
    ? "Costs, times and stocks were worked out from the plan by vmi's checker."
    : "Stocks are shown as they would run with no deliveries.";
  return [
    masthead(),
    hasPlan && headlineFigures(),
    html(
      "nav",
      links,
      button("Print", () => print(), "tab"),
    ),
    sections,
    html("footer", origin + basis),
  ];
}

const only = plan.view.picture;
const main = html(only ? "main.alone" : "main", only ? PICTURES[only]() : wholeReport());
document.body.append(main, printedSheets, tooltip);
fitPictures();
// Drawing changes the page's height, which an observer may not do in its own turn.
new ResizeObserver(() => requestAnimationFrame(fitPictures)).observe(main);
addEventListener("beforeprint", beforePrint);
addEventListener("afterprint", afterPrint);
addEventListener("scroll", hideTip);
