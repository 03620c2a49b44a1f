"""The stage `joint-search`, given an earlier plan."""

import vmi

COUNTED = {"workers": 1, "seed": 1}


def test_steadiness_keeps_stops_where_the_drivers_expect_them():
    problem = vmi.generate("tanks", options={"customers": 120})
    earlier = vmi.solve(problem, iterations=4_000, **COUNTED).plan

    def moved(steadiness):
        options = {"steadiness": steadiness}
        result = vmi.solve(problem, start=earlier, iterations=8_000, options=options, **COUNTED)
        return result.figures["stops_moved"]

    assert moved(3) < moved(0) / 3
