"""Other sites are kept out, and users' text stays text."""

import csv
import io

import pytest
from workbench_cases import dairy, milk, tours

from vmi_workbench.records import Upload, Version


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "shop.example"},
        {"Host": "localhost.shop.example:8642"},
        {"Host": "shop.example", "Origin": "http://shop.example"},
        {"Origin": "http://shop.example"},
        {"Origin": "http://localhost:3000"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
    ids=str,
)
def test_another_site_or_host_name_can_neither_read_nor_write(planned, headers):
    for path in "/", "/problems/1/versions/1/plan.json", "/static/base.css":
        response = planned.get(path, headers=headers)
        assert response.status_code == 403 and "Dairy" not in response.text
    body = {"edits": [milk(0, 0, 9)]}
    response = planned.post("/problems/1/versions/1/edits", json=body, headers=headers)
    assert response.status_code == 403
    assert len(planned.history.all(Version, problem=1)) == 1


@pytest.mark.parametrize("host", ["localhost:8642", "127.0.0.1:8642", "LOCALHOST"])
def test_its_own_pages_are_answered_and_cannot_be_framed(planned, host):
    headers = {"Host": host, "Origin": f"http://{host}", "Sec-Fetch-Site": "same-origin"}
    response = planned.get("/", headers=headers)
    assert response.status_code == 200
    assert "frame-ancestors 'none'" in response.headers["Content-Security-Policy"]


def test_odd_names_stay_text_in_pages_the_database_and_files(bench):
    odd = '=1+1</script><u x="{{7*7}}">\'); DROP TABLE runs;--'
    bench.upload(dairy(name=odd, north=odd), "../../<u x>.json")
    bench.add(tours(8, 0, 4))
    bench.edit(1, milk(0, 0, 11))
    bench.release(2, 1, accept_violations="yes")
    upload = bench.history.get(Upload, id=1)
    assert (upload.name, upload.file_name) == (odd, "<u x>.json")
    for path in "/?name=<u x", "/", "/problems/1", "/problems/1/versions/2":
        response = bench.get(path)
        assert "&lt;u x" in response.text and "<u x" not in response.text
    report = bench.get("/problems/1/versions/2/report")
    assert "<u x" not in report.text and "sandbox" in report.headers["Content-Security-Policy"]
    file = bench.get("/problems/1/releases/1")
    assert file.headers["Content-Disposition"] == (
        "attachment; filename=1-1-script-u-x-7-7-DROP-TABLE-runs-2027-01-04-v2.csv"
    )
    cells = [cell for row in csv.reader(io.StringIO(file.text)) for cell in row]
    assert any(odd in cell for cell in cells) and not any(cell.startswith("=") for cell in cells)


def test_the_routes_are_those_that_were_promised(bench):
    rules = bench.app.url_map.iter_rules()
    routes = {f"{min(r.methods - {'HEAD', 'OPTIONS'})} {r.rule.replace('int:', '')}" for r in rules}
    version = "/problems/<problem>/versions/<number>"
    assert routes == {
        "GET /",
        "GET /static/<path:filename>",
        "POST /problems",
        "GET /problems/<problem>",
        "GET /problems/<problem>/problem.json",
        "POST /problems/<problem>/runs",
        "GET /runs/<run>",
        "POST /runs/<run>/cancel",
        f"GET {version}",
        f"GET {version}/plan.json",
        f"GET {version}/report",
        f"POST {version}/check",
        f"POST {version}/edits",
        "POST /problems/<problem>/releases",
        "GET /problems/<problem>/releases/<period>",
    }
