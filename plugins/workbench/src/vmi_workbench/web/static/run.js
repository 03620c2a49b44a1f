// Follows a run until it ends, then opens its plan.

import { ask, byId, money } from "./common.js";

const POLL_MILLISECONDS = 400;
let isCancelling = false;

const duration = (s) => (s < 120 ? `${s} s` : `${Math.round(s / 60)} min`);

function show({ state, progress }) {
  byId("state").firstElementChild.textContent = state === "queued" ? "Queued" : "Running";
  let stage = state === "queued" ? "Waiting for an earlier run to end…" : "Starting…";
  if (progress) {
    stage = `Stage: ${progress.stage}`;
    byId("bar").value = progress.seconds;
    byId("cost").textContent = progress.cost === null ? "no plan yet" : money(progress.cost);
    byId("bound").textContent = progress.lower_bound === null ? "–" : money(progress.lower_bound);
    byId("left").textContent = duration(Math.ceil(progress.time_left ?? 0));
  }
  byId("stage").textContent = isCancelling ? "Stopping…" : stage;
}

async function follow() {
  try {
    const run = await ask(location.pathname);
    if (run.version && !run.message) {
      return location.replace(`/problems/${run.problem}/versions/${run.version}`);
    }
    if (run.state !== "queued" && run.state !== "running") return location.reload();
    show(run);
  } catch (error) {
    byId("stage").textContent = error.message;
  }
  setTimeout(follow, POLL_MILLISECONDS);
}

byId("cancel").addEventListener("submit", async (event) => {
  event.preventDefault();
  event.submitter.disabled = isCancelling = true;
  try {
    await ask(event.target.action, {});
  } catch {
    event.submitter.disabled = isCancelling = false;
  }
});

follow();
