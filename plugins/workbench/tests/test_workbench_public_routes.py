"""The routes that the README promises to programs. A change here breaks users' scripts."""

from workbench_cases import JSON, dairy, tours


def test_a_program_brings_a_problem_in_and_takes_files_out(bench):
    answer = bench.upload(dairy(), first_day="2027-02-01")
    assert (answer.status_code, answer.location) == (303, "/problems/1")
    assert bench.get("/problems/1/problem.json").json["horizon"]["start_date"] == "2027-02-01"

    bench.add(tours(8, 0, 4))
    assert bench.get("/problems/1/versions/1/plan.json").json == tours(8, 0, 4)

    early = bench.get("/problems/1/releases/1", headers=JSON)
    assert (early.status_code, set(early.json["errors"][0])) == (404, {"path", "message"})
    bench.release(version=1, period=1)
    assert bench.get("/problems/1/releases/1").data.decode("utf-8-sig").splitlines() == [
        "period,date,route,vehicle,trip,stop,customer,name,address,arrival,departure,"
        "product,quantity,unit",
        "1,2027-02-01,1,van,1,1,north,North shop,,00:30,00:30,milk,8,crates",
        "1,2027-02-01,1,van,1,2,east,East shop,,01:20,01:20,milk,8,crates",
    ]
