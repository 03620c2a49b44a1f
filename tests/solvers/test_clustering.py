import pytest

import vmi
from vmi.plugin import Method, Step, cluster_customers, features_except, stage


def network(places, **travel):
    depot, *customers = [{"id": str(n), **place} for n, place in enumerate(places, -1)]
    return vmi.Problem(
        horizon={"periods": 1},
        products=[{"id": "p"}],
        network={"depots": [depot], "customers": customers, "travel": travel},
        vehicles=[{"id": "van"}],
    )


def groups(problem, count, **more):
    return ["".join(c.customers) for c in cluster_customers(problem, count, **more)]


ALONG = [50, 0, 100, 1, 101, 2]
LINE = network([{"x": x, "y": 0} for x in ALONG])


def test_by_coordinates():
    assert groups(LINE, 2) == ["024", "13"]
    assert groups(LINE, 2, customers=["1", "2", "3"]) == ["13", "2"]


def test_across_the_date_line():
    problem = network([{"lat": 0, "lon": lon} for lon in (0, 179, -179, 150, 151)])
    assert groups(problem, 2) == ["01", "23"]


def test_by_a_matrix_with_a_missing_road():
    distances = [[abs(a - b) for b in ALONG] for a in ALONG]
    distances[1][2] = None
    assert groups(network([{}] * 6, distances=distances), 2) == ["024", "13"]


def test_there_are_no_more_groups_than_places():
    assert groups(network([{"x": 1, "y": 1}] * 4), 2) == ["012"]
    assert groups(network([{}] * 3, distances=[[0] * 3] * 3), 2) == ["01"]
    assert groups(network([{"x": 1, "y": 1}]), 2) == []


def test_bad_arguments_are_named():
    with pytest.raises(vmi.InputError, match="one group or more"):
        cluster_customers(LINE, 0)
    with pytest.raises(vmi.InputError, match='no customer "9"'):
        cluster_customers(LINE, 2, customers=["9"])


def test_the_stage_counts_its_groups_from_their_size():
    seen = []

    @stage("improvement", "watch", features=features_except())
    def watch(clusters):
        seen.extend(clusters)

    steps = [Step("clustering", "k-means"), Step("improvement", "watch")]
    method = Method(name="group", summary="", steps=steps)
    problem = network(
        [
            {"x": x, "y": 0, "stock": {"p": {"demand": 1}}} if x != 50 else {"x": x, "y": 0}
            for x in ALONG
        ]
    )
    vmi.solve(problem, method, plugins=[watch], options={"cluster_size": 3}, iterations=1)
    assert len(seen) == 2
