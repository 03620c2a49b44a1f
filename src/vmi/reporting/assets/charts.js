// What the pictures share: fitting the page, scales, and a frame of periods against a quantity.

const fitted = [];

/** A box that holds `draw(width)`, drawn again when its width or one of these choices changes. */
function picture(keys, draw) {
  const box = html("div.picture");
  let width = 0;
  const redraw = () => width && fillWith(box, draw(width));
  fitted.push(() => {
    if (!box.clientWidth || box.clientWidth === width) return;
    width = box.clientWidth;
    redraw();
  });
  watch(keys, redraw);
  return box;
}

const fitPictures = () => fitted.forEach((fit) => fit());

const canvas = (width, height, label, ...children) =>
  svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label }, children);

const linear = (low, high, from, to) => (value) =>
  from + ((value - low) / (high - low || 1)) * (to - from);

const line = (points) => `M${points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;

/** The least of 1, 2 or 5 times a power of ten that is at least `rough`. */
function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= rough * (1 - 1e-9));
}

/** The multiples of `step` that just cover a range. */
function ticks(low, high, step) {
  const first = Math.floor(low / step + 1e-9);
  const length = Math.max(Math.ceil(high / step - 1e-9) - first, 1) + 1;
  return Array.from({ length }, (_, index) => (first + index) * step);
}

/** The room left of a chart that puts its periods over those of its table, where they fit. */
const tableGutter = (width) => ((width - 140) / plan.periods >= 56 ? 140 : undefined);

/** Axes for values by period. Period `p` runs from `x(p)` to `x(p + 1)`. */
function periodFrame(width, height, values, gutter = 54) {
  const [low, high] = [Math.min(least(values), 0), Math.max(most(values), 0)];
  const levels = ticks(low, high, roundStep((high - low || 1) / (height / 50)));
  const [left, right, top, bottom] = [gutter, width - 6, 12, height - 26];
  const x = linear(0, plan.periods, left, right);
  const y = linear(levels[0], levels.at(-1), bottom, top);
  const every = Math.ceil((plan.startDate ? 52 : 30) / (x(1) - x(0)));
  const level = (kind, value) => svg(`path.${kind}`, { d: `M${left} ${y(value)}H${right}` });
  const axes = [
    levels.map((value) => [
      level(value ? "grid" : "axis", value),
      svg("text.end", { x: left - 8, y: y(value) + 4 }, tickLabel(value)),
    ]),
    periods
      .filter((period) => period % every === 0)
      .map((p) => svg("text.middle", { x: x(p + 0.5), y: height - 7 }, periodTick(p))),
  ];
  const tips = (lines) =>
    periods.map((p) => {
      const band = { x: x(p), y: top, width: x(1) - x(0), height: bottom - top };
      return svg("rect.band", { ...band, ...tip(() => [periodName(p), ...lines(p)]) });
    });
  return { x, y, level, axes, tips };
}
