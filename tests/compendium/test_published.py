"""The studies' use of what others have published: catalogues, picks and slip models."""

import numpy as np
import pandas as pd
import pytest

from faultbook import InputError
from faultbook.compendium import Run, check_with_catalogues, data_folder, load_study
from faultbook.methods import relocate_cluster
from faultbook.source import Origin, SlipModel, magnitude_of

PALU = {"origin": load_study("palu").facts["origin"], "mechanism": [348, 57, -15], "moment_nm": 2.48e20}


@pytest.fixture
def run(tmp_path):
    return Run("trial", {"data": "auto"}, tmp_path)


@pytest.fixture
def shared(real, monkeypatch):
    monkeypatch.setenv("FAULTBOOK_DATA", str(real("gcmt").parent))
    return data_folder()


def test_each_layout_of_global_cmt_gives_the_moment_that_the_catalogue_prints(run, shared):
    java, fiji = load_study("java-intermediate").event(1998), load_study("tonga-fiji").facts["events"]["fiji"]
    sources = {"Palu": PALU, "Java": {"origin": java["origin"], "mechanism": java["planes"][1]}, "Fiji": fiji}
    table = check_with_catalogues(
        run, sources | {"Unlisted": {"origin": PALU["origin"] | {"time": "2018-09-28T10:04"}}}
    )
    listed = table.xs("Global CMT", level="catalogue")
    printed = [magnitude_of(moment) for moment in (2.8e20, java["moment_nm"], fiji["moment_nm"])]
    assert list(listed.index) == list(sources) and listed["mw"].tolist() == pytest.approx(printed, abs=0.07)
    assert listed["kagan_deg"].max() < 10 and listed["duration_s"]["Palu"] == pytest.approx(2 * 14.2, abs=0.2)
    assert table["mw"]["Palu", "SCARDEC"] == pytest.approx(7.522, abs=0.002)
    assert 25 < table["duration_s"]["Palu", "SCARDEC"] < 45


def test_with_no_catalogue_nothing_is_compared_and_a_damaged_one_is_named(run):
    assert check_with_catalogues(run, {"Palu": PALU}).empty
    (path := data_folder() / "scardec-stf/a/fctmoysource_a").parent.mkdir(parents=True)
    path.write_text("<html>Not found</html>")
    with pytest.raises(InputError, match="fctmoysource_a is not a SCARDEC"):
        check_with_catalogues(run, {"Palu": PALU})


def test_the_published_picks_match_their_table_and_move_the_mw_7_9_towards_its_final_origin(run, shared, request):
    study = load_study("tonga-fiji")
    bulletin = (islands := study.support("picks")).read(*islands.find(run, study))
    listed = pd.read_csv(shared / "picks-fiji-2018/picks.csv").query("network != 'MH' and snr >= 10")
    listed = listed[listed.groupby("event")["station"].transform("size") >= 6]
    both = listed.merge(bulletin.readings, on=["event", "station"])
    assert len(both) == len(listed) == bulletin.readings["event"].isin(listed["event"]).sum()
    assert (pd.to_datetime(both["arrival_utc"], utc=True) - both["time"]).abs().max() < pd.Timedelta("10ms")

    final = Origin.of(study.facts["events"]["fiji"]["origin"])
    found = relocate_cluster(islands.around(bulletin, final))
    name = islands.nearest_in_time(found.events, final)
    values, spans = study.support().hypocentre_values("picks.fiji", found, name)
    assert bulletin.events["depth_km"][name] + 15 < values["picks.fiji.depth_km"] < final.depth_km
    assert found.events["time"][name].timestamp() == pytest.approx(final.time.timestamp, abs=2)
    reason = "the depth is 643 km, with an interval of 618 to 667, and the USGS's final one is 671"
    request.applymarker(pytest.mark.xfail(strict=True, raises=AssertionError, reason=reason))
    assert spans["picks.fiji.depth_km"][1] > final.depth_km


def test_a_slip_model_keeps_its_pattern_on_the_papers_grid():
    study = load_study("java-tsunami")
    support, others = study.support(), study.support("others")
    planted = support.five_patches(study, fault := support.paper_fault(study), 0)
    moved = others.on_papers_grid(SlipModel.of(planted), fault)
    assert support.pattern(moved, fault) == pytest.approx(support.pattern(planted, fault))
    assert moved.slip.sum() == pytest.approx(planted.slip.sum(), rel=0.02)


def test_the_three_models_of_java_2006_have_the_sizes_in_their_headers(run, shared):
    others = load_study("java-tsunami").support("others")
    models = others.slip_models(run)
    assert np.array([model.moment for model in models.values()]) == pytest.approx([6.77e20, 3.98e20, 7.94e20], rel=0.01)
    assert others.usgs_duration(run) == pytest.approx(157, abs=1)
