// Numbers, times and names as the reader sees them: the same in every browser's locale.

const numberFormat = (options) => new Intl.NumberFormat("en-GB", options).format;
const dateFormat = (options) =>
  new Intl.DateTimeFormat("en-GB", { timeZone: "UTC", ...options }).format;

const decimals = [0, 1, 2, 3].map((digits) => numberFormat({ maximumFractionDigits: digits }));
const cents = numberFormat({ minimumFractionDigits: 2, maximumFractionDigits: 2 });
const significant = numberFormat({ maximumSignificantDigits: 3 });
const compact = new Intl.NumberFormat("en-US", { notation: "compact", maximumFractionDigits: 2 });

const isSmall = (value) => value !== 0 && Math.abs(value) < 1;
const minus = (text) => text.replace("-", "−");
const money = (value) => (isSmall(value) ? significant(value) : cents(value));
/** A quantity that someone will measure out, so hardly rounded. */
const exact = (value) => (isSmall(value) ? significant(value) : decimals[3](value));
const number = (value) =>
  minus(isSmall(value) ? significant(value) : decimals[Math.abs(value) < 1000 ? 1 : 0](value + 0));
const tickLabel = (value) =>
  minus(Math.abs(value) < 1e5 ? exact(value + 0) : compact.format(value));
const percent = (share, digits = 0) => `${(100 * share).toFixed(digits)}%`;
const counted = (count, noun) => `${decimals[0](count)} ${noun}${count === 1 ? "" : "s"}`;
const joined = (...parts) => parts.filter(Boolean).join(" · ");
const distance = (value) => `${number(value)} ${plan.distanceUnit}`.trim();
const driven = (value) => (plan.distanceUnit ? distance(value) : `distance ${number(value)}`);
const quantity = (product, units) => `${exact(units)} ${plan.products[product].unit ?? ""}`.trim();
const sentence = (code) => code[0].toUpperCase() + code.slice(1).replaceAll("_", " ");

/** Hours run on past 24, as they do in the checker's messages. */
function clock(minutes) {
  const whole = Math.round(minutes);
  return [Math.floor(whole / 60), whole % 60].map((n) => String(n).padStart(2, "0")).join(":");
}

const hours = (from, to) => [...new Set([clock(from), clock(to)])].join("–");

const dateOf = (period) => new Date(Date.parse(plan.startDate) + period * 86_400_000);
const weekday = dateFormat({ weekday: "short" });
const dayAndMonth = dateFormat({ day: "numeric", month: "short" });
const fullDate = dateFormat({ day: "numeric", month: "long", year: "numeric" });
const longWeekday = dateFormat({ weekday: "long" });

const periodTick = (period) => (plan.startDate ? dayAndMonth(dateOf(period)) : `${period + 1}`);
const periodName = (period) =>
  plan.startDate ? `${weekday(dateOf(period))} ${periodTick(period)}` : `Period ${period + 1}`;
const periodInFull = (period) =>
  plan.startDate
    ? `${longWeekday(dateOf(period))} ${fullDate(dateOf(period))}`
    : periodName(period);

function routeName(route) {
  const { name } = plan.vehicles[route.vehicle];
  const isShared = (other) => other.vehicle === route.vehicle && other.nth > 1;
  return route.nth > 1 || routesIn(route.period).some(isShared) ? `${name} #${route.nth}` : name;
}

const routeFacts = (route) =>
  joined(
    counted(route.stops.length, "stop"),
    route.trips.length > 1 && counted(route.trips.length, "trip"),
    driven(route.distance),
  );

function goodsInBrief(goods) {
  if (goods.length > 2) return counted(goods.length, "product");
  const named = ([product, units]) => `${quantity(product, units)} ${plan.products[product].name}`;
  return goods.map(named).join(", ") || "nothing";
}
