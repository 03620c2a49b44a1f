"""Fixtures for the core's tests and every pack's."""

import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

BROWSERS = ["chromium", "chromium-browser", "google-chrome"]
BROWSER_FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]


def skip_outside_ci(reason):
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def shared():
    """The folder of public benchmark files and large cases, which the project does not ship."""
    folder = Path(os.environ.get("VMI_SHARED", Path(__file__).parent.parent / "shared"))
    if not (folder / "benchmarks").is_dir():
        skip_outside_ci(f"no benchmark data in {folder}; set VMI_SHARED to its folder")
    return folder


@pytest.fixture(scope="module")
def browser():
    """The system's Chromium, headless, as a Playwright `Browser`.

    It lasts for one module only, because Playwright keeps an event loop running in this thread.
    """
    names = filter(None, [os.environ.get("VMI_CHROMIUM"), *BROWSERS])
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        skip_outside_ci("no Chromium on PATH; install it, or set VMI_CHROMIUM to its path")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=BROWSER_FLAGS)
        yield chromium
        chromium.close()


@pytest.fixture
def page(browser):
    """A new tab. A console error or an uncaught exception in it fails the test.

    `page.requested` lists every URL that it asked for. A test that expects an error takes it
    out of `page.errors`.
    """
    context = browser.new_context(viewport={"width": 1280, "height": 900}, locale="en-GB")
    tab = context.new_page()
    tab.errors, tab.requested = [], []
    tab.on("console", lambda said: said.type == "error" and tab.errors.append(said.text))
    tab.on("pageerror", lambda error: tab.errors.append(str(error)))
    context.on("request", lambda request: tab.requested.append(request.url))
    yield tab
    context.close()
    assert tab.errors == []
