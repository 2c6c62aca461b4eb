"""Reading GNSS tables, InSAR tables and grids, and fault segments; and readying near-field records."""

import json

import numpy as np
import obspy
import pandas as pd
import pytest
import rasterio.warp
from scipy.io import netcdf_file

import faultbook as fb
from faultbook.records.io.offsets import read_gnss, read_insar
from faultbook.records.near_field import lasting_offsets, prepared
from faultbook.remarks import InputWarning
from faultbook.source import read_segments

GNSS = pd.DataFrame({"longitude": [120.5, 190.0], "latitude": [-1.0, 2.0], "east_mm": [10, -20], "north_mm": [5, 6]})
GNSS = GNSS.assign(up_mm=[1, np.nan], east_error_mm=1, north_error_mm=2, up_error_mm=3)
LOOK = {"look_east": -0.6, "look_north": 0.0, "look_up": 0.8}
TRACK = pd.DataFrame({"longitude": np.linspace(120, 121, 12), "latitude": 1.0, "los_mm": np.arange(12.0)} | LOOK)
SEGMENT = {"latitude": 1, "longitude": 120, "top_km": 0, "strike": 10, "dip": 60, "rake": 90}
SEGMENT |= {"length_km": 20, "width_km": 10}


def test_gnss_is_the_same_in_any_unit_and_form(tmp_path):
    metres = GNSS.rename(columns=lambda name: name.replace("_mm", "_m"))
    metres[metres.columns[2:]] /= 1000
    GNSS.to_csv(tmp_path / "a.csv", sep=";", decimal=",", index=False)
    (tmp_path / "b").write_text(
        "Lon Lat de(m) dn(m) du(m) sde(m) sdn(m) sdu(m)\n========\n120.5 -1 .01 .005 .001 .001 .002 .003\n"
        "-170 2 -.02 .006 nan .001 .002 .003\n"
    )
    first = read_gnss(GNSS)
    assert first["east_m"].tolist() == [0.01, -0.02] and first["longitude"].tolist() == [120.5, -170]
    for other in (metres, GNSS.to_dict("list"), GNSS.to_dict("records"), tmp_path / "a.csv", tmp_path / "b"):
        pd.testing.assert_frame_equal(read_gnss(other), first)


def test_what_is_assumed_or_passed_over_is_said():
    with pytest.warns(InputWarning, match="lacks errors for site 1, site 2"):
        assert read_gnss(GNSS.drop(columns="east_error_mm"))["east_error_m"].tolist() == [0.003] * 2
    with pytest.warns(InputWarning, match="1 of 12 points have an empty value"):
        assert len(read_insar(TRACK.assign(los_mm=TRACK["los_mm"].replace(3, np.nan)))) == 11


def test_an_ascending_radar_sees_the_ground_from_the_west():
    look = read_insar(TRACK.drop(columns=[*LOOK]).assign(incidence_deg=30, heading_deg=-10)).iloc[0]
    assert look[[*LOOK]].tolist() == pytest.approx([-0.492, -0.087, 0.866], abs=1e-3)


@pytest.mark.parametrize(
    ("read", "given", "message"),
    [
        (read_gnss, GNSS.rename(columns={"longitude": "latitude", "latitude": "longitude"}), "look swapped"),
        (read_gnss, GNSS.assign(longitude=4e5, latitude=3e6), "not projected"),
        (read_gnss, GNSS.rename(columns={"east_mm": "east"}), "east has no unit"),
        (read_gnss, GNSS.assign(east_m=1), "two units"),
        (read_gnss, GNSS.drop(columns="north_mm"), "no column north_mm"),
        (read_gnss, GNSS.assign(east_mm=["1", "x"]), "row 2: east_mm is 'x'"),
        (read_gnss, GNSS.assign(up_error_mm=-1), "negative error"),
        (read_gnss, 7, "must be a table"),
        (read_insar, TRACK.assign(look_up=0.4), "has length 0.721, and must be a unit vector"),
        (read_insar, TRACK.rename(columns={"los_mm": "los_m"}).eval("los_m = los_m * 100"), "Check the unit"),
        (read_insar, TRACK.drop(columns="look_north"), "no column look_north"),
        (read_insar, TRACK[:5], "needs 10 or more"),
        (read_insar, {"los_m": "absent.tif"} | LOOK, "There is no file"),
        (read_segments, [SEGMENT | {"latitude": 120}], "swapped"),
        (read_segments, [SEGMENT | {"length_km": 2e4}], "length_km is 20000.0.* in km"),
        (read_segments, [SEGMENT, SEGMENT | {"dip": 0}], "segment 2: dip is 0"),
        (read_segments, [SEGMENT | {"depth_km": 3}], "Unknown key"),
        (read_segments, [SEGMENT, SEGMENT], "repeats"),
        (read_segments, {"type": "LineString", "coordinates": [[0, 0], [0, 1]]}, "gives no dip or rake or width_km"),
        (read_segments, {"type": "Feature"}, "not valid GeoJSON"),
        (read_segments, [], "must be GeoJSON lines, or a list"),
    ],
)
def test_a_bad_table_gets_a_message_that_names_the_cause(read, given, message):
    with pytest.raises(fb.InputError, match=message):
        read(given)


def bump(longitude, latitude):
    return np.exp(-((longitude - 120.3) ** 2 + (latitude - 1.2) ** 2) / 0.01)


def geotiff(path, bands, crs, transform):
    size = {"height": 200, "width": 200, "count": len(bands), "dtype": "float32", "nodata": -9999}
    with rasterio.open(path, "w", "GTiff", crs=crs, transform=transform, **size) as file:
        file.write(np.array([np.broadcast_to(band, (200, 200)) for band in bands.values()], "f4"))
        file.descriptions = tuple(bands)
    return path


def test_grids_are_thinned_most_where_they_are_flat(tmp_path):
    x, y = 120 + 0.005 * (np.arange(200) + 0.5), 2 - 0.005 * (np.arange(200) + 0.5)
    values, frame = bump(*np.meshgrid(x, y)), rasterio.Affine(0.005, 0, 120, 0, -0.005, 2)
    holed = np.where(x > 120.9, -9999, values + 1e-6)
    with netcdf_file(tmp_path / "all.nc", "w") as file:
        for name, axis, unit in (("lat", y[::-1], "degrees_north"), ("lon", x, "degrees_east")):
            file.createDimension(name, 200)
            file.createVariable(name, "d", (name,))[:], file.variables[name].units = axis, unit
        for name, band in ({"los_cm": np.where(holed < 0, np.nan, 100 * holed)[::-1]} | LOOK).items():
            file.createVariable(name, "f", ("lat", "lon"))[:] = band
    utm = rasterio.Affine(400, 0, 170e3, 0, -400, 170e3)
    places = rasterio.warp.transform(
        "EPSG:32651", "EPSG:4326", *rasterio.transform.xy(utm, *np.indices((200, 200)).reshape(2, -1))
    )
    for track in (
        {"los_m": geotiff(tmp_path / "los.tif", {"": holed}, "EPSG:4326", frame)} | LOOK,
        geotiff(
            tmp_path / "all.tif", {"los_m": bump(*np.reshape(places, (2, 200, 200))) + 1e-6} | LOOK, "EPSG:32651", utm
        ),
        tmp_path / "all.nc",
    ):
        table = read_insar(track)
        assert 1400 < len(table) < 1510 and table["longitude"].max() < 120.9
        assert np.abs(table["los_m"] - bump(table["longitude"], table["latitude"])).max() < 0.01
        assert (table["los_m"] > 0.01).mean() > 0.8 and np.allclose(table["look_up"], 0.8)
    with pytest.raises(fb.InputError, match="its unit and look vector are not known"):
        read_insar(tmp_path / "los.tif")


def test_a_trace_is_cut_at_its_bends_and_turned_to_the_mechanisms_strike(tmp_path):
    line = [[179.9, 0], [179.9005, 0.1], [179.9, 0.2], [-179.9, 0.4]]
    feature = {"type": "Feature", "geometry": {"type": "LineString", "coordinates": line}}
    own = feature | {"properties": {"dip": 50, "rake": 90, "width_km": 12, "name": "Main"}}
    (tmp_path / "trace.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [own]}))
    found = pd.DataFrame(read_segments(tmp_path / "trace.geojson"))
    assert found["strike"].tolist() == pytest.approx([0, 45], abs=0.3) and found["dip"].tolist() == [50, 50]
    assert found["length_km"].tolist() == pytest.approx([22.1, 31.3], abs=0.1)
    assert found["latitude"].tolist() == pytest.approx([0.1, 0.3], abs=1e-3)
    back = read_segments(feature, strike=200, dip=70, rake=0, width_km=9)
    assert [each["strike"] for each in back] == pytest.approx([225, 180], abs=0.3)


ORIGIN = {"time": "2020-01-01T00:00:00", "latitude": 0, "longitude": 0, "depth_km": 10}


def station(shape, start, dt, units):
    """Three components 60 km away, where P is due at 9 s and S at 17 s."""
    times = np.arange(start, 150, dt)
    header = {"station": "A", "delta": dt, "starttime": obspy.UTCDateTime(ORIGIN["time"]) + start}
    noise = np.random.default_rng(0).normal(0, 1e-4, (3, times.size))
    traces = [
        obspy.Trace(gain * shape(times) + own, header | {"channel": f"LY{c}", "sac": {"stla": 0.54, "stlo": 0}})
        for c, gain, own in zip("ENZ", (1, -2, 0.5), noise, strict=True)
    ]
    return fb.read_records(obspy.Stream(traces), origin=ORIGIN, units=units)


def ramp(times):
    return 0.15 * (1 + np.tanh((times - 25) / 3))


def displacement(raw):
    waves = raw.window("regional", -2, 70).displacement((0.01, 0.2))
    return np.array([channel.cut(np.arange(0, 60.0)) for channel in waves])


def test_a_late_start_gives_the_waves_and_the_offset_of_a_whole_record():
    whole, late = station(ramp, -60, 1, "m"), prepared(station(lambda t: ramp(t) + 7, 12, 1, "m"), 20)
    assert np.abs(displacement(late) - displacement(whole)).max() < 0.005
    assert lasting_offsets(late, 20).loc[0, ["east_m", "north_m", "up_m"]].tolist() == pytest.approx(
        [0.3, -0.6, 0.15], abs=1e-3
    )
    assert not len(prepared(station(ramp, 25, 1, "m"), 20).window("regional", -2, 70))
    for unsettled in (lambda t: ramp(t) - ramp(t - 9), lambda t: ramp(t) * np.cos(t / 3)):
        assert lasting_offsets(station(unsettled, -60, 1, "m"), 20).empty


def test_a_step_in_an_accelerograms_baseline_is_removed():
    def shaking(times):
        return np.gradient(np.gradient(ramp(times), times), times)

    sound, tilted = (station(lambda t, by=by: shaking(t) + by * (t > 26), -20, 0.05, "m/s2") for by in (0, 0.002))
    true = displacement(sound)
    assert (
        np.abs(displacement(prepared(tilted, 20)) - true).max() < 0.01 < np.abs(displacement(tilted) - true).max() / 10
    )
    assert np.abs(displacement(prepared(sound, 20)) - true).max() < 0.005
