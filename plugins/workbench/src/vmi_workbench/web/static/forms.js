// What every page shares: the upload limit, going back, and sending each form only once.

for (const input of document.querySelectorAll("[data-megabytes]")) {
  input.addEventListener("change", () => {
    const limit = Number(input.dataset.megabytes);
    const isTooLarge = input.files[0]?.size > limit * 1e6;
    input.setCustomValidity(isTooLarge ? `This file is over the limit of ${limit} MB.` : "");
    input.reportValidity();
  });
}

document.querySelector("[data-back]")?.addEventListener("click", () => history.back());

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented || form.method !== "post") return;
  if (event.submitter?.formMethod === "dialog") return;
  if (form.ariaBusy) event.preventDefault();
  form.ariaBusy = "true";
});

// A page that comes back from the browser's memory would show a history that has moved on.
addEventListener("pageshow", (event) => event.persisted && location.reload());
