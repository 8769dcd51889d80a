"""Links show what they showed in release 800b45f, whose words and numbers are in saved/links.json.

Between them the links use every key of version 1. Never record them again from later code. Findings have since
been reworded to start with the measurements, and `REWORDED` says where each released number now stands.
"""

import json
import re
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

from tests.dashboard.runtime.processes import reachwise
from tests.driver import MapPage

SAVED = Path(__file__).parent / "saved"
RELEASED = json.loads((SAVED / "links.json").read_text())
QUICK = "every setting of the additive model"
REWORDED = {
    r"in (.+) the estimated mean is over (\S+) mg/l \S+ on (.+? km) of (.+? km)(.*)": (
        r" of \4 (90% range",
        r"The mapped mean is over \2 on \3\5",
    ),
    r"in (\S+) the modelled (.+ km)\.": (r"in \1, the measured", r"Estimate: the \2 of "),
    r"(.+ fail\.) By the model, (.+)": (r"\1 Estimate: ", r"Reach by reach, \2"),
    r"in (\d+), on (the .+ reach \d+), the (estimated .+)": (r"on \2, in \1, ", r"The \3"),
    r"in (\d+), (.+ at every df .+)": (r"in \1, ", r"Estimate: \2"),
    r"(.+)": (r"\1",),
}
CORRECTED = {
    # The release took France's campaign for a calendar year. These stations were counted from the project's samples.
    "assessment": ["In Oct 2002-Sep 2003, by their samples, 14 of the 15 stations that can be judged fail, and "],
    # It also let the model overrule the stations, so its lengths of river no longer hold.
    "change under a custom rule": [
        "in 2004–2005, the measured",
        "Estimate: the 80th percentile is clearly higher than in 2000–2001 on ",
    ],
}
FINDINGS = ("#finding", "#compare-finding", "#assessment-content .lead")


def phrases_of(released):
    """What a finding must still say."""
    text = released.removeprefix("Simulated data: ")
    matches = ((re.fullmatch(pattern, text), phrases) for pattern, phrases in REWORDED.items())
    return next([found.expand(phrase) for phrase in phrases] for found, phrases in matches if found)


@pytest.fixture(scope="module")
def project_address(tmp_path_factory):
    log = tmp_path_factory.mktemp("links") / "log"
    with reachwise("serve", "--port=0", f"--project={SAVED / 'additive.reachwise'}", log=log) as server:
        yield server.address


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=() if name == QUICK else pytest.mark.thorough) for name in RELEASED]
)
def test_a_released_link_shows_the_released_numbers(browser, project_address, name):
    link = RELEASED[name]["link"]
    # The page drops a tracking key when it writes the address afresh from its controls.
    view = MapPage(browser, f"{project_address}{link}&utm_source=letter")
    with view.page as page:
        for selector, texts in RELEASED[name]["shows"].items():
            if selector in FINDINGS:
                for phrase in CORRECTED.get(name) or phrases_of(*texts):
                    expect(page.locator(selector)).to_contain_text(phrase, ignore_case=True, timeout=90_000)
            else:
                expect(page.locator(selector)).to_have_text(texts, use_inner_text=True, timeout=90_000)
        expect(page.locator("#notice")).to_be_empty()
        page.wait_for_function("() => !location.search.includes('utm_source')")
        given, written = (parse_qs(urlsplit(address).query) for address in (link, page.evaluate("location.href")))
    if "at" in given:  # the map moves its centre to a whole pixel
        wanted, centred = ([float(part) for part in query.pop("at")[0].split(",")] for query in (given, written))
        assert centred == pytest.approx(wanted, abs=0.002)
    assert {key: written.get(key) for key in given} == given | {"v": ["2"]}
    assert not view.errors
