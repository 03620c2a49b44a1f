// What each line makes in each period, against its capacity.

const OTHERS = "#98a2ad";

function productionSection() {
  const cards = plan.production.map(productionCard);
  return section(
    "production",
    "Production",
    cards.length ? cards : empty("No depot makes anything."),
  );
}

function productionCard({ site, capacity, products }) {
  const title = html("h3", plan.sites[site].name);
  if (!products.length) return html("div.card", title, empty("The plan makes nothing here."));
  const rows = products.map(({ product, usage, made }, index) => ({
    ...plan.products[product],
    made,
    used: made.map((units) => units * usage),
    colour: COLOURS[index] ?? OTHERS,
  }));
  const label = ({ name, unit, colour }) => [swatch(colour), unit ? `${name} (${unit})` : name];
  const cell = (units) => (units === null ? html("span.nil", "·") : number(units));
  const figure = picture([], (width) => [
    productionChart(rows, capacity, width),
    legend([
      capacity !== null && [key("most"), `Capacity ${number(capacity)}`],
      [null, "Bars show the capacity used, and the table the units made."],
    ]),
    periodTable(
      rows.map((row) => [label(row), (period) => cell(row.made[period])]),
      width,
    ),
  ]);
  return html("div.card", title, figure);
}

function productionChart(rows, capacity, width) {
  const used = (some, period) => sum(some, (row) => row.used[period]);
  const totals = periods.map((period) => used(rows, period));
  const height = 220;
  const { x, y, level, axes, tips } = periodFrame(
    width,
    height,
    [...totals, capacity ?? 0],
    tableGutter(width),
  );
  const thickness = Math.min(x(0.7) - x(0), 64);
  const layers = [...grouped(rows, (row) => row.colour)];
  const bar = (period) => {
    let top = 0;
    return layers.map(([fill, some]) => {
      const part = used(some, period);
      top += part;
      const place = { x: x(period + 0.5) - thickness / 2, y: y(top) };
      return (
        part > 0 && svg("rect.lot", { ...place, width: thickness, height: y(0) - y(part), fill })
      );
    });
  };
  const lines = (period) => [`Capacity used: ${number(totals[period])}`];
  const limit = capacity !== null && level("most", capacity);
  return canvas(
    width,
    height,
    "Capacity used by period",
    axes,
    periods.map(bar),
    limit,
    tips(lines),
  );
}
