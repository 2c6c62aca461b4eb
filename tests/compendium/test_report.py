import pytest
from PIL import Image

from faultbook import store
from faultbook.compendium.claims import Doubts, judge
from faultbook.compendium.digest import cover, what_held
from faultbook.compendium.report import write_report
from faultbook.compendium.studies import load_study, study_names
from pages import broken_links, layout_faults

CLAIM = {"published": 10, "tolerance": 1, "text": "Length <b>(km)</b>", "where": "Table 1"}


def claims(evidence):
    spans, doubts = {"a": (19, 20.5), "b": (18, 23)}, Doubts(untested={"c": "only 3 stations came"})
    return judge(*(dict.fromkeys("abc", x) for x in (CLAIM, 20.0)), spans, evidence, dict.fromkeys("abc", 20), doubts)


def figures(*names):
    return [{"name": name, "caption": f"The {name}.", "evidence": "recorded"} for name in names]


def test_the_report_opens_on_a_figure_then_the_claims_and_fits_a_phone_offline(page, tmp_path):
    for name, evidence in (("one #1", "recorded"), ("a twin", "synthetic"), ("method", "recorded")):
        (tmp_path / name / "figures").mkdir(parents=True)
        for file in ("map.png", "map.pdf", "slip.png", "slip.pdf"):
            Image.new("RGB", (2130, 1200)).save(tmp_path / name / "figures" / file)
        results = {"name": name, "evidence": evidence, "claims": claims(evidence) * (name != "method")}
        long = {"values": {"a_very_long_name_" * 5: 1.5}, "parameters": {"records": "/long" * 40}}
        notes = {"Caution": f"Look in `{'/long' * 40}`."}
        store.write_results(tmp_path / name, results | long | {"figures": figures("map", "slip"), "notes": notes})
    assert broken_links([report := write_report(tmp_path)]) == layout_faults(page, [report]) == []
    for width in (360, 1300):
        page.set_viewport_size({"width": width, "height": 900})
        first = page.locator("img").first
        assert first.get_attribute("src") == "one%20%231/figures/slip.png" and first.bounding_box()["y"] < 500
    real, vague, untested, twin, *_ = page.locator("table").first.locator("tr:has(td)").all()
    assert real.locator("td").all_inner_texts()[1:] == ["10", "", "20", "19 to 20.5", "1", "recorded", "differs"]
    assert twin.locator("td").all_inner_texts()[-2:] == ["synthetic", "agrees with the twin"]
    assert vague.locator("td").last.inner_text() == "unresolved\nits interval is wider than twice the tolerance"
    assert untested.locator("td").last.inner_text() == "untested\nonly 3 stations came"
    assert "<b>(km)</b>" in real.inner_text()
    assert len({row.evaluate("row => getComputedStyle(row).backgroundColor") for row in (real, twin)}) == 2


def test_the_checks_of_pages_can_fail(page, tmp_path):
    (path := tmp_path / "bad.html").write_text('<a href="#none"></a><img src="lost.png"><p style="width: 500px">a</p>')
    assert broken_links([path]) == ["bad.html: #none", "bad.html: lost.png"]
    assert "bad.html at 360 px: the page scrolls sideways" in layout_faults(page, [path])


def test_two_sentences_say_what_held_and_never_pass_a_twin_off_as_the_earthquake():
    assert what_held(claims("recorded") + claims("arithmetic")) == (
        "On recorded data, 3 claims were set against the paper: 1 differs, 1 is unresolved and 1 is untested. "
        "The evidence is against “Length <b>(km)</b>”."
    )
    twin = what_held(claims("synthetic") * 2)
    assert "says nothing of the real earthquake" in twin and "2 agree," in twin
    assert twin.endswith("The method recovers “Length <b>(km)</b>” (2 times).")
    assert what_held(claims("recorded")[1:]).endswith("None is settled either way.")
    no = {"a": CLAIM | {"published": False, "text": "It had two peaks"}}
    denied = judge(no, {"a": False}, {}, "recorded", {}, Doubts({"a": 0.0}))
    assert what_held(denied).endswith("supports the denial of “It had two peaks”.")


@pytest.mark.parametrize(("named", "taken"), [("fits", "fits"), ("absent", "slip"), (None, "slip")])
def test_the_cover_is_the_studys_choice_if_the_run_has_it(named, taken, monkeypatch):
    study = load_study(study_names()[0])
    study.facts["cover"] = named
    monkeypatch.setattr("faultbook.compendium.digest.load_study", lambda _: study)
    assert cover({"name": study.name, "figures": figures("map", "slip", "fits")})["name"] == taken
