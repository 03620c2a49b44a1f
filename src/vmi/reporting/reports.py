"""`vmi.report`, and the report that it returns."""

import functools
import os
from collections.abc import Iterable, Mapping
from html import escape
from numbers import Integral
from typing import Any, get_args

import attrs

from vmi.checking.plugin_rules import PluginRules
from vmi.errors import InputError, did_you_mean
from vmi.formats.atomic import replace_file
from vmi.formats.files import Source, read_plan_and_data
from vmi.formats.text import naming
from vmi.model.plan import Plan
from vmi.model.problem import Problem, require_problem
from vmi.reporting.content import content
from vmi.reporting.outcome import Claims, claims_of_document, claims_of_result, weigh
from vmi.reporting.page import page
from vmi.reporting.summary import summary
from vmi.results import Picture, Result

_FRAME_HEIGHTS = {"cost": 440, "map": 680, "timeline": 560, "stock": 620, "production": 560}
_WHOLE_FRAME_HEIGHT = 820


class Report:
    """A plan as one self-contained HTML page. Get it from `vmi.report`; a notebook shows it."""

    def __init__(self, *, _data: Mapping[str, Any], _fallback: str) -> None:
        self._data, self._fallback = _data, _fallback

    @functools.cached_property
    def html(self) -> str:
        """The whole page."""
        picture = self._data["view"].get("picture")
        # A notebook saves every picture, so each leaves out the long list that it does not draw.
        unused = "routes" if picture == "stock" else "stocks"
        return page({**self._data, unused: []} if picture else self._data, self._fallback)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save the page. On an `OSError`, the file keeps its old content."""
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"expected a path, not {type(path).__name__}.", "path")
        replace_file(path, self.html.encode())

    def draw(
        self,
        picture: Picture,
        *,
        period: int | None = None,
        site: str | None = None,
        product: str | None = None,
    ) -> "Report":
        """A report of one picture only.

        "map" and "timeline" open at `period`, and "stock" at the ids `site` and `product`.
        Raises `InputError` for a picture, period or id that does not exist.
        """
        pictures = get_args(Picture)
        if picture not in pictures:
            advice = did_you_mean(str(picture), pictures)
            raise InputError(f'there is no picture "{picture}". {advice}', "picture")
        periods = self._data["periods"]
        if period is not None and not (isinstance(period, Integral) and 1 <= period <= periods):
            raise InputError(f"there is no period {period!r}. Use 1 to {periods}.", "period")
        view = {
            "picture": picture,
            "period": period and int(period) - 1,
            "site": self._number_of("site", site),
            "product": self._number_of("product", product),
        }
        self._check_stocked(view["site"], view["product"])
        return Report(_data={**self._data, "view": view}, _fallback=self._fallback)

    def _number_of(self, kind: str, id: str | None) -> int | None:
        ids = [item["id"] for item in self._data[f"{kind}s"]]
        if id is not None and id not in ids:
            raise InputError(f"there is no {kind} {id!r}. {did_you_mean(str(id), ids)}", kind)
        return None if id is None else ids.index(id)

    def _check_stocked(self, site: object, product: object) -> None:
        if (site, product) != (None, None) and not any(
            site in (None, stock["site"]) and product in (None, stock["product"])
            for stock in self._data["stocks"]
        ):
            message = "the problem lists no such stock. Choose a site and a product that it keeps."
            raise InputError(message, "site" if product is None else "product")

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles, scripts and policy apart from the notebook's.
        height = _FRAME_HEIGHTS.get(self._data["view"].get("picture"), _WHOLE_FRAME_HEIGHT)
        return (
            f'<iframe title="{escape(self._data["title"])}" sandbox="allow-scripts allow-modals" '
            f'style="width: 100%; height: {height}px; border: 0" '
            f'srcdoc="{escape(self.html)}"></iframe>'
        )

    def __repr__(self) -> str:
        return f"<vmi.Report {self._data['title']!r}>"


def report(
    problem: Problem,
    plan: Plan | Result | Source,
    *,
    title: str | None = None,
    plugins: Iterable[object] = (),
) -> Report:
    """Check a plan, and make a page of it.

    `plan` is a plan, a result, or a plan's document as a path, an open file or JSON data. A result
    or a document adds its bound, status and warnings; cost and violations are always worked out
    afresh. `title` defaults to the problem's name. `plugins` add rules, as in `check`; what a
    plugin's rule found in a result stands without them.

    Raises `InputError` if the plan cannot be read, or names what the problem does not have.
    """
    require_problem(problem)
    if not isinstance(title, str | None):
        raise InputError(f"expected text, not {type(title).__name__}.", "title")
    with naming(plan):
        decisions, claims = _read(plan)
        earlier = plan.verdict if isinstance(plan, Result) else None
        verdict = PluginRules(plugins).check(problem, decisions, earlier)
    outcome = weigh(claims, decisions, verdict)
    made_for, starts = decisions.start_date, problem.horizon.start_date
    if made_for and starts and made_for != starts:
        warning = f"The plan starts on {made_for}, but is shown from the problem's {starts}."
        outcome = attrs.evolve(outcome, warnings=(warning, *outcome.warnings))
    heading = (title or problem.name or "Delivery plan").encode(errors="replace").decode()
    data = {"title": heading, "view": {}, **content(problem, decisions, verdict, outcome)}
    return Report(_data=data, _fallback=summary(outcome, verdict))


def _read(plan: Plan | Result | Source) -> tuple[Plan, Claims]:
    if isinstance(plan, Plan):
        return plan, Claims()
    if isinstance(plan, Result):
        return plan.plan, claims_of_result(plan)
    decisions, data = read_plan_and_data(plan)
    return decisions, claims_of_document(data)
