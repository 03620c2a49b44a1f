"""The page in Chromium. The `page` fixture fails a test on any console error."""

import json
import re

import pytest

import vmi
from by_hand import CASES, DAIRY, EAST, MILK, NORTH, REMOVED, ROOT, VAN, route, shops
from toys import DEMAND, PROBLEM, SHORT, TOUR, run, toy
from vmi.formats.documents import document

WEEK = vmi.Plan(
    routes=[
        route(1, {"north": 4, "east": 6}),
        route(3, {"north": {"milk": 2, "ice": 3}}, {"east": 1}),
        route(3, {}),
    ]
)
MARKUP = "</script><b>&amp; <!-- $title =SUM(A1) \"'\u2028"


@pytest.fixture
def show(page, tmp_path):
    """Opens a report from a file. The page may ask for nothing else, and show no broken value."""
    opened = []

    def open_report(problem, plan):
        problem = problem if isinstance(problem, vmi.Problem) else vmi.read_problem(problem)
        vmi.report(problem, plan).write(file := tmp_path / f"{len(opened)}.html")
        opened.append(file.as_uri())
        page.goto(opened[-1])
        assert not re.search(r"NaN|undefined|null|Infinity|\[object", page.inner_text("main"))

    yield open_report
    assert page.requested == opened


def texts(page, selector):
    return [" ".join(text.split()) for text in page.locator(selector).all_inner_texts()]


def test_a_sound_plan_shows_its_cost_routes_stock_and_sheets(show, page):
    show(shops(DEMAND | {f"{VAN}.fixed_cost": 10, f"{VAN}.max_trips": 2}), WEEK)
    assert texts(page, "h2") == ["Cost", "Routes", "Stock", "Route sheets"]
    assert texts(page, ".status") == ["Keeps every rule"]
    assert texts(page, ".figures .value") == ["290.00", "3", "260", "24%", "100%"]
    assert texts(page, "#cost tbody tr")[:2] == ["Travel 260.00 89.7%", "Vehicles 30.00 10.3%"]
    assert texts(page, ".sheet tbody tr") == [
        *("Load at dairy milk 10", "1 north milk 4", "2 east milk 6", "Back at dairy")
    ]
    assert "scale is distance" in page.inner_text("#routes")


def test_a_period_and_a_route_are_followed_by_map_timeline_and_sheet(show, page):
    show(shops(DEMAND), WEEK)
    page.click(".periods button:nth-child(2)")
    assert page.locator(".tour").count() == 0
    assert page.is_disabled("text=Print this period")
    page.click(".periods button:nth-child(3)")
    assert page.locator(".tour").count() == 2
    assert texts(page, "button.lane .fill") == ["40%, 5%", "0%"]
    page.click(".item >> text=van #1")
    assert page.locator(".stop-number").all_text_contents() == ["1", "2"]
    assert texts(page, ".stops li") == ["north 2 milk, 3 ice", "east 1 milk"]
    page.click("button.lane >> text=van #2")
    assert texts(page, ".sheet h3") == ["van #2"]


def test_the_map_names_a_site_under_the_pointer_and_zooms(show, page):
    show(PROBLEM, TOUR)
    page.locator(".stop-number").first.hover(force=True)
    assert texts(page, ".tooltip") == ["north van · 6 milk"]

    def spread():
        first, second = page.locator(".stop-number circle").all()
        return float(second.get_attribute("cx")) - float(first.get_attribute("cx"))

    fitted = spread()
    page.get_by_label("Zoom in").click()
    assert spread() == pytest.approx(1.6 * fitted)
    page.get_by_label("Fit to the map").click()
    assert spread() == pytest.approx(fitted)


def test_dates_times_and_waiting_are_shown_when_the_problem_has_them(show, page):
    north = {f"{NORTH}.window": ["08:00", "09:00"], f"{NORTH}.service_time": 15}
    plan = vmi.Plan(routes=[route(2, {"north": 1}, start=420)])
    show(shops(north | {"horizon.start_date": "2027-02-28"}), plan)
    assert texts(page, ".periods strong") == ["Sun 28 Feb", "Mon 1 Mar", "Tue 2 Mar"]
    assert texts(page, ".sheet td.time") == ["07:00", "08:00–08:15 open 08:00–09:00", "08:45"]
    assert page.locator(".lane .waiting").count() == 1


def test_violations_and_shortages_come_first_and_lead_to_their_stock(show, page):
    show(shops(DEMAND | {f"{MILK}.lost_sale_cost": 5}), vmi.Plan(routes=[route(1, {"north": 3})]))
    assert texts(page, "h2")[0] == "Needs attention"
    assert texts(page, "#attention h3") == ["3 violations", "Shortages at 1 customer"]
    assert texts(page, "#stock tbody tr")[-1] == "Closing −2 −4 −6"
    assert texts(page, ".caution tbody tr") == [
        "north milk Period 2, Period 3 3 Sales lost Show stock"
    ]
    page.click(".caution >> text=Show stock")
    assert texts(page, "#stock tbody tr")[-2:] == ["Not met 0 1 2", "Closing 1 0 0"]
    assert page.locator("#stock rect.short").count() == 2
    assert texts(page, ".figures .value")[-1] == "25%"


def test_stock_is_drawn_against_its_own_and_its_shared_limits(show, page):
    limits = {f"{MILK}.min": 1, f"{MILK}.max": 8, f"{NORTH}.capacity": 12}
    show(shops(DEMAND | limits), WEEK)
    assert "Room for 8 after delivery Minimum 1" in texts(page, "#stock .legend")[0]
    page.click("text=Shared limit")
    assert "Room for 12" in texts(page, "#stock .legend")[0]
    assert texts(page, "#stock tbody tr")[-1] == "Closing 2 0 6"


def test_production_is_shown_with_the_depots_stock(show, page):
    line = {"capacity": 30, "products": {"milk": {"usage": 2}}}
    problem = shops(DEMAND | {f"{DAIRY}.stock": {"milk": {}}, f"{DAIRY}.production": line})
    lots = [vmi.Lot(period=1, depot="dairy", product="milk", quantity=q) for q in (10, 4)]
    show(problem, vmi.Plan(routes=TOUR.routes, production=lots))
    assert texts(page, "#production tbody tr") == ["milk 14 · ·"]
    band = page.locator("#production .band").first
    band.scroll_into_view_if_needed()
    # Scrolling hides the tooltip, and its event comes with the next frame.
    page.evaluate("new Promise((done) => requestAnimationFrame(() => done()))")
    band.hover()
    assert texts(page, ".tooltip") == ["Period 1 Capacity used: 28"]
    page.locator("#stock select").first.select_option(label="dairy")
    assert texts(page, "#stock tbody tr")[1:] == [
        *("Made or received 14 0 0", "Shipped 12 0 0", "Closing 2 2 2")
    ]


def test_a_problem_without_coordinates_gets_a_sketch(show, page):
    changes = {f"{site}.{axis}": REMOVED for site in (DAIRY, NORTH, EAST) for axis in "xy"}
    changes["network.travel.distances"] = [[0, 3, 4], [3, 0, None], [4, 5, 0]]
    show(shops(changes), TOUR)
    assert "A sketch from the table of distances" in page.inner_text("#routes")
    assert sorted(page.locator(".map .name").all_text_contents()) == ["dairy", "east", "north"]


def test_plans_with_little_or_nothing_in_them(show, page):
    show(shops({"network.customers": []}), vmi.Plan())
    assert "The plan has no routes." in page.inner_text("#routes")
    show(shops({"network.customers": [], f"{VAN}.capacity": REMOVED}), vmi.Plan(routes=[route(1)]))
    assert texts(page, ".sheet h3") == ["van"]


@pytest.mark.parametrize(("periods", "unit"), [(1, 1e-4), (365, 1e9)])
def test_horizons_and_units_of_any_size(show, page, periods, unit):
    changes = {"horizon.periods": periods, f"{MILK}.demand": unit, f"{NORTH}.y": 30 * unit}
    changes |= {"products[0].divisible": True, f"{VAN}.capacity": 2 * periods * unit}
    show(shops(changes), vmi.Plan(routes=[route(1, {"north": periods * unit})]))
    assert texts(page, ".figures .value")[-2:] == ["50%", "100%"]
    assert texts(page, ".stop b") == ["0.0001" if unit < 1 else "365,000,000,000"]


def test_an_impossible_problem_shows_why(show, page):
    problem = vmi.read_problem(shops({f"{MILK}.demand": 9, f"{MILK}.max": 5}))
    result = vmi.solve(problem, iterations=100, workers=1)
    show(problem, result)
    assert texts(page, ".status") == ["No plan can keep every rule"]
    assert texts(page, "h2") == ["Needs attention", "Stock"]
    assert texts(page, ".messages li")[0] == result.explanation.splitlines()[0]


def test_names_stay_text(show, page):
    names = ["name", f"{NORTH}.name", f"{NORTH}.address", f"{VAN}.name", "products[0].name"]
    problem = shops(DEMAND | dict.fromkeys(names, MARKUP) | {f"{EAST}.id": "<i>"})
    show(problem, document(SHORT) | {"warnings": [MARKUP]})
    for selector in ("title", "h1", ".messages li", ".sheet h3", ".stop strong", ".goods span"):
        assert page.locator(selector).first.text_content() == MARKUP
    assert '"<i>" is 2 short' in page.inner_text("#attention")
    assert page.locator("i").count() == 0


def test_the_policy_refuses_any_other_script(show, page):
    show(PROBLEM, TOUR)
    with page.expect_console_message():
        page.evaluate("""() => {
            const script = document.createElement("script");
            script.textContent = "document.title = 'ran'";
            document.body.append(script);
        }""")
    assert page.title() == "Delivery plan"
    assert "Content Security Policy" in page.errors.pop()


@pytest.mark.parametrize(("button", "sheets"), [("this sheet", 1), ("this period", 2), ("all", 3)])
def test_route_sheets_print_one_to_a_page(show, page, button, sheets):
    show(shops(DEMAND), WEEK)
    page.click(".periods button:nth-child(3)")
    page.evaluate("() => { window.print = () => (document.title = 'printing'); }")
    page.click(f"text=Print {button}")
    assert page.title() == "printing"
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) == sheets
    assert page.is_visible("h1") and page.locator(".sheet").count() == 1


def test_it_fits_a_phone(show, page):
    page.set_viewport_size({"width": 360, "height": 700})
    problem = vmi.read_problem(ROOT / "examples" / "cold-chain.json")
    show(problem, vmi.Plan(routes=[route(1, {"corner-pantry": 90})]))
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_large_plan_is_drawn_on_demand(show, page):
    problem = vmi.generate("tanks", options={"customers": 2000})
    product, customers = problem.products[0].id, problem.network.customers
    vehicle = problem.vehicles[0].id
    routes = [route(1, {c.id: {product: 1}}, vehicle=vehicle) for c in customers[:200]]
    show(problem, vmi.Plan(routes=routes))
    assert page.locator("main *").count() < 3500
    lanes = page.locator("button.lane").count()
    page.click(".lanes >> text=Show more")
    assert page.locator("button.lane").count() > lanes
    last = customers[-1]
    page.get_by_label("Find a site").fill(last.id)
    assert texts(page, "#stock option:checked")[0] == (last.name or last.id)


@pytest.mark.parametrize("number", range(1, 41, 3))
def test_problems_that_mix_the_models_features(show, page, number):
    name = f"tiny-{number:02}.json"
    entry = json.loads((CASES / "verdicts" / name).read_text())[-1]
    show(CASES / "tiny" / name, entry["plan"])
    assert page.locator(".status.broken").count() == bool(entry["violations"])


def test_a_notebook_shows_a_summary_the_report_and_single_pictures(page):
    result = run(toy("routing", lambda: TOUR))
    pictures = [
        vmi.report(PROBLEM, result),
        result.draw(PROBLEM, "map", period=2),
        result.draw(PROBLEM, "stock", site="east"),
        *(result.draw(PROBLEM, name) for name in ("cost", "timeline", "production")),
    ]
    page.set_content("".join(item._repr_html_() for item in (result, *pictures)))
    assert "Cost 120.00 (travel 120.00)" in texts(page, "tr")
    frames = [page.frame_locator("iframe").nth(index) for index in range(len(pictures))]
    frames[0].locator("nav >> text=Stock").click()
    assert [frame.locator("section").count() for frame in frames] == [4, 1, 1, 1, 1, 1]
    assert texts(frames[1], ".periods [aria-pressed=true] strong") == ["Period 2"]
    assert texts(frames[2], "option:checked") == ["east", "milk"]
    assert page.requested == []


def test_a_viewer_without_scripts_gets_the_summary(browser):
    with browser.new_context(java_script_enabled=False) as context:
        tab = context.new_page()
        tab.set_content(vmi.report(PROBLEM, SHORT, title="<b>").html)
        assert tab.inner_text("h1") == "<b>"
        assert '"east" is 2 short' in tab.inner_text("table")
