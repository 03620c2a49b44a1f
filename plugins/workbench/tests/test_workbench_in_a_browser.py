"""A planner's walk from upload to release, and again after the server is killed.

Set VMI_SCREENSHOTS to a folder to keep a picture of each step.
"""

import json
import os
from pathlib import Path

from playwright.sync_api import expect
from workbench_cases import dairy, serving

import vmi

NORTH = "North & <Sons>"
PATIENCE = 60_000


def look(page, name):
    if folder := os.environ.get("VMI_SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"workbench-{name}.png"))


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def sees(page, heading):
    expect(page.locator("h1")).to_contain_text(heading)
    page.wait_for_load_state()


def upload(page, url, file, first_day=""):
    page.goto(url)
    page.get_by_label("File").set_input_files(file)
    page.get_by_label("First day").fill(first_day)
    press(page, "Upload")


def release(page, day):
    press(page, f"Release {day}…")
    look(page, "releasing")
    press(page, "Release")
    return erp_file(page)


def erp_file(page):
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the ERP file").click()
    return Path(download.value.path()).read_text("utf-8-sig")


def walk(page, url, file, first_day, day):
    """Upload, plan, edit, replan and release. Returns the file for the ERP."""
    upload(page, url, file, first_day)
    sees(page, "Dairy week")
    press(page, "Start run")
    sees(page, "Version 1")
    expect(page.locator("#total")).to_have_text("244.00")
    press(page, "Map and report")
    expect(page.frame_locator("iframe").locator("svg").get_by_text(NORTH).first).to_be_visible()
    look(page, "report")
    press(page, "Routes and quantities")

    north = page.get_by_label(f"milk for {NORTH}")
    north.fill("11")
    expect(page.locator("#violations")).to_contain_text("north", ignore_case=True)
    expect(page.locator("tr.broken")).to_have_count(1)
    expect(page.get_by_role("button", name=f"Release {day}…")).to_be_disabled()
    look(page, "violation")
    page.reload()
    expect(north).to_have_value("11")
    press(page, "Discard")
    expect(page.locator("#rules")).to_have_text("Keeps every rule")

    north.fill("10")
    expect(page.locator("#difference")).to_contain_text("+")
    press(page, "Keep 1 change")
    sees(page, "Version 2")
    north.fill("9")
    press(page, "Keep and replan around it")
    sees(page, "Version 4")
    expect(north).to_have_value("9")
    expect(page.locator(".pin:checked")).to_have_count(1)

    content = release(page, day)
    expect(north).to_be_disabled()
    look(page, "released")
    (line,) = (line for line in content.splitlines() if NORTH in line)
    assert {first_day, "milk", "9"} <= set(line.split(","))
    return content


def test_from_upload_to_release_and_again_after_a_restart(page, tmp_path):
    expect.set_options(timeout=PATIENCE)
    week, long, path = tmp_path / "week.json", tmp_path / "tanks.json", tmp_path / "workbench.db"
    week.write_text(json.dumps(dairy(north=NORTH)))
    vmi.write_problem(vmi.generate("tanks", options={"customers": 150}), long)
    with serving(path) as server:
        released = walk(page, server.url, week, "2027-01-04", "Mon 4 Jan")
        upload(page, server.url, long, "2027-02-01")
        page.get_by_label("Seconds").fill("3000")
        press(page, "Start run")
        expect(page.locator("#cost")).to_contain_text(".")
        look(page, "running")
        press(page, "Cancel")
        sees(page, "Version 1")
        press(page, "Replan")
        sees(page, "Run 4")
        page.goto("about:blank")

    with serving(path, server.port) as server:
        page.goto(server.url)
        expect(page.locator("#problems tbody tr").first).to_contain_text("Last run failed")
        look(page, "history")
        page.get_by_role("link", name="Last run failed").click()
        expect(page.get_by_role("alert")).to_contain_text("The workbench stopped")
        look(page, "failed")
        page.go_back()
        page.get_by_label("Covering the date").fill("2027-01-05")
        press(page, "Search")
        expect(page.locator("#problems tbody tr")).to_have_count(1)
        page.get_by_role("link", name="Dairy week").click()
        expect(page.locator("#versions tbody tr")).to_have_count(4)
        look(page, "versions")
        page.locator("#versions").get_by_role("link", name="Version 4").click()
        page.locator(".days").get_by_role("link", name="Mon 4 Jan").click()
        expect(page.get_by_label(f"milk for {NORTH}")).to_be_disabled()
        assert erp_file(page) == released
        walk(page, server.url, week, "2027-01-11", "Mon 11 Jan")
        upload(page, server.url, week, "2027-01-12")
        expect(page.get_by_label("Start from")).to_have_value("3/4")
        look(page, "next-day")
        press(page, "Start run")
        sees(page, "Version 1")
        expect(page.locator("main")).to_contain_text("from version 4 of Dairy week (2027-01-11)")
        look(page, "carried-on")
    assert all(url.startswith(server.url) for url in page.requested)
