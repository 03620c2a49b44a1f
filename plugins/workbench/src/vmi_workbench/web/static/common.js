export const byId = (id) => document.getElementById(id);

const format = (digits) => new Intl.NumberFormat("en", digits).format;
export const money = format({ minimumFractionDigits: 2, maximumFractionDigits: 2 });
export const figure = format({ maximumFractionDigits: 1, signDisplay: "negative" });
export const counted = (count, noun) => `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;

export function clock(minutes) {
  const whole = Math.round(minutes);
  return [Math.floor(whole / 60), whole % 60].map((n) => String(n).padStart(2, "0")).join(":");
}

/** An element with plain text in it: users' words never pass through the HTML parser. */
export function element(tag, textContent, className = "") {
  return Object.assign(document.createElement(tag), { textContent, className });
}

/** Get JSON, or post it. Throws an error whose message is fit to show. */
export async function ask(url, body) {
  const headers = { Accept: "application/json", "Content-Type": "application/json" };
  let response, answer;
  try {
    response = await fetch(url, { headers, method: body ? "POST" : "GET", body: JSON.stringify(body) });
    answer = await response.json();
  } catch {
    throw new Error("The workbench does not answer. Is vmi serve still running?");
  }
  if (response.ok) return answer;
  const lines = answer.errors.map(({ path, message }) => (path ? `${path}: ${message}` : message));
  throw new Error(lines.join("\n"));
}
