"""What the atlas needs beside the methods: readers for its one-off layouts, and its table.

Each reader gives the keywords of one call. They hold the catalogue's event and what the files need, and nothing else.
"""

import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import obspy
import pandas as pd
from obspy.geodetics import degrees2kilometers
from scipy import signal

import faultbook as fb
from faultbook.earth import travel_times, wrap
from faultbook.source import MomentTensor, Origin

# Latitude and longitude of the stations whose files do not give them.
_PLACES = {"RPN": (-27.1267, -109.3344), "PFO": (33.6107, -116.4555), "SUR": (-32.3797, 20.8117)}
_PLACES |= {"ESK": (55.3167, -3.205), "ALE": (82.5033, -62.35), "KKN4": (27.8008, 85.2788), "NAST": (27.6567, 85.3277)}
_PLACES |= {
    "RMTE": (26.991, 86.5971),
    "SNDL": (27.3849, 85.7989),
    "SYBC": (27.8143, 86.7124),
    "CHLM": (28.2072, 85.3141),
}


# The readers


def _origin(time: str, latitude: float, longitude: float, depth_km: float) -> Origin:
    return Origin.of({"time": time, "latitude": latitude, "longitude": longitude, "depth_km": depth_km})


def _trace(name: str, channel: str, place: Iterable[Any], start: Any, dt: float, samples: Any) -> obspy.Trace:
    header = {"network": "XX", "station": name, "channel": channel, "starttime": start, "delta": dt}
    where = dict(zip(("stla", "stlo"), map(float, place), strict=True))
    return obspy.Trace(np.asarray(samples, float), header | {"sac": where})


def _body_wave(origin: Origin, name: str, phase: str, where: Any, before_s: float, dt: float, wave: Any) -> obspy.Trace:
    """A record that is known only by its distance and azimuth, and by how long before the arrival it begins."""
    distance, azimuth = where
    away = 1e3 * degrees2kilometers(distance) * np.exp(1j * np.radians(azimuth))
    place = origin.from_local(away.real, away.imag)
    due = float(travel_times(phase[0], origin.depth).time(distance))
    return _trace(name + phase[0], "BHZ" if phase == "P" else "BHT", place, origin.time + due - before_s, dt, wave)


def illapel(folder: Path) -> dict[str, Any]:
    return {"records": folder / "raw", "event": folder / "Illapel_CMTSOLUTION"}


def illapel_static(folder: Path) -> dict[str, Any]:
    """The layers are those that came with the data, as thickness, Qp and Qs after Vp, Vs and density."""
    columns = ["vp_km_s", "vs_km_s", "density_g_cm3", "thickness_km", "qp", "qs"]
    model = pd.DataFrame(np.loadtxt(folder / "reference/vel_model.txt", skiprows=1), columns=columns)
    event = {"origin": _origin("2015-09-16T22:54:32.9", -31.57, -71.67, 22.4), "magnitude": 8.27}
    static = {"gnss": folder / "static/gnss_data", "insar": sorted(folder.glob("static/insar_*.txt"))}
    return event | static | {"mechanism": [6.6, 19.3, 109.3], "model": model}


def peru(folder: Path) -> dict[str, Any]:
    """Kikuchi and Kanamori's layout: a name, five lines of header, and samples scaled to a peak of 1."""
    event, stream = fb.Event.of(folder / "reference/scardec/CMTSOLUTION"), obspy.Stream()
    for block in re.split(r"\n(?=[A-Z])", (folder / "fort.1.Peru").read_text())[1:]:
        (name, *_), (azimuth, _, distance, *_), (_, kind, _), _, _, (peak, _, dt), *rows = map(
            str.split, block.splitlines()
        )
        wave, where = float(peak) * np.concatenate(rows).astype(float), (float(distance), float(azimuth))
        stream += _body_wave(event.origin, name, "P" if kind == "1" else "SH", where, 20, float(dt), wave)
    return {"records": stream, "event": event, "units": "um"}


def bolivia(folder: Path) -> dict[str, Any]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sample spacing read")  # ObsPy rounds each interval to 0.05 s.
        stream = obspy.read(folder / "raw/*.sac")
    for trace in stream:
        trace.stats.sac["stla"], trace.stats.sac["stlo"] = _PLACES[trace.stats.station]
    event = folder / "reference/scardec/CMTSOLUTION"
    return {"records": stream, "inventory": str(folder / "raw/RESP*"), "event": event}


def palu(folder: Path) -> dict[str, Any]:
    event = {"origin": _origin("2018-09-28T10:02:45.25", -0.256, 119.846, 20), "magnitude": 7.5}
    return event | {"records": folder / "sac", "mechanism": [348, 57, -15]}


def gorkha(folder: Path) -> dict[str, Any]:
    traces = []
    for path in sorted(folder.glob("gnss/*.disp.?")):
        name, channel = path.name[:4], "LY" + path.name[-1].replace("u", "z").upper()
        (trace,) = obspy.read(path)
        traces.append(_trace(name, channel, _PLACES[name], trace.stats.starttime, trace.stats.delta, trace.data))
    files = {"records": obspy.Stream(traces), "units": "m", "phases": ["regional"], "model": folder / "avouac.mod"}
    return files | {"event": folder / "reference/scardec/CMTSOLUTION"}


def gorkha_static(folder: Path) -> dict[str, Any]:
    """The offset of each high-rate record: the mean of its last 10 s, less that of its first second."""
    given, sites = gorkha(folder), dict[str, dict[str, float]]()
    for trace in given["records"]:
        name, second = {"E": "east", "N": "north", "Z": "up"}[trace.stats.channel[-1]], round(1 / trace.stats.delta)
        first, last = trace.data[:second], trace.data[-10 * second :]
        site = sites.setdefault(
            trace.stats.station, {"latitude": trace.stats.sac.stla, "longitude": trace.stats.sac.stlo}
        )
        site |= {f"{name}_m": last.mean() - first.mean(), f"{name}_error_m": np.hypot(first.std(), last.std())}
    gnss = [{"station": name} | site for name, site in sites.items()]
    return {"gnss": gnss, "event": given["event"], "model": given["model"]}


def parkfield(folder: Path) -> dict[str, Any]:
    """The records were filtered, so that filter is given as their response, and its band as the one to use."""
    origin = _origin("2004-09-28T17:15:24", 35.8154, -120.36671, 7.5)
    places = np.transpose(origin.from_local(*1e3 * np.loadtxt(folder / "stations.dat").T[:2]))
    names = [line.split()[7] for line in (folder / "stainfo.dat").read_text().splitlines() if line[:1].isdigit()]
    traces = [
        _trace(name, "HN" + letter.upper(), place, origin.time - 20, 0.2, wave)
        for letter in "ne"
        for name, place, wave in zip(names, places, np.loadtxt(folder / f"rvseis{letter}.dat").T[1:], strict=True)
    ]
    band = (0.16, 0.5)
    zeros, poles, gain = signal.butter(4, 2 * np.pi * np.array(band), "bandpass", analog=True, output="zpk")
    middle = float(np.sqrt(np.prod(band)))
    response = obspy.core.inventory.Response.from_paz(
        zeros, poles, 1, middle, "M/S", "COUNTS", middle, normalization_factor=gain
    )
    for trace in traces:
        trace.stats.response = response
    rows = np.loadtxt(folder / "crustal.dat", skiprows=5, max_rows=8)
    rows[:, 0] = np.diff(rows[:, 0], append=rows[-1, 0])
    model = pd.DataFrame(rows, columns=["thickness_km", "vp_km_s", "vs_km_s", "density_g_cm3", "qp", "qs"])
    event = {"origin": origin, "magnitude": 6.0, "mechanism": [320.5, 87.2, 180]}
    return event | {"records": obspy.Stream(traces), "phases": ["regional"], "regional_band_hz": band, "model": model}


def parkfield_static(folder: Path) -> dict[str, Any]:
    """Each site has a count and then rows of time, north, east and up. The first is the earthquake's own offset."""
    given, rows = parkfield(folder), [line.split() for line in (folder / "rvgpsnez.dat").read_text().splitlines()]
    sites = pd.read_csv(folder / "gpsinfo.dat", sep=r"\s+", header=None)
    table = pd.DataFrame({"station": sites[7]})
    table["latitude"], table["longitude"] = given["origin"].from_local(
        *1e3 * np.loadtxt(folder / "stations-GPS.dat").T[:2]
    )
    table[["north_m", "east_m", "up_m"]] = np.array(
        [rows[i + 1][1:] for i, row in enumerate(rows) if len(row) == 1], float
    )
    table[["north_error_m", "east_error_m", "up_error_m"]] = sites[[3, 4, 5]].to_numpy()
    return {name: given[name] for name in ("origin", "magnitude", "mechanism", "model")} | {"gnss": table}


def parkfield_joint(folder: Path) -> dict[str, Any]:
    return parkfield(folder) | parkfield_static(folder)


def _shapes(folder: Path, origin: Origin, before_s: float) -> obspy.Stream:
    """Velocity records scaled to a peak of 1."""
    stream = obspy.Stream()
    for name, _, *place in (
        pd.read_csv(next(folder.glob("station_*.list")), sep=r"\s+", header=None).iloc[:, :4].to_numpy()
    ):
        due = float(travel_times("P", origin.depth).time(origin.distance_azimuth(*place)[0]))
        wave = np.loadtxt(folder / f"observed/obs_{name}.txt", usecols=1)
        stream += _trace(name, "BHZ", place, origin.time + due - before_s, 0.05, wave)
    return stream


def east_cape(folder: Path) -> dict[str, Any]:
    event: dict[str, Any] = {"origin": _origin("2021-03-04T13:27:34", -37.466, 179.774, 72), "magnitude": 7.3}
    return event | {"records": _shapes(folder, event["origin"], 10), "mechanism": [46, 69, 36]}


def samos_shapes(folder: Path) -> dict[str, Any]:
    event: dict[str, Any] = {"origin": _origin("2020-10-30T11:51:27", 37.8875, 26.834, 10), "magnitude": 7.0}
    return event | {"records": _shapes(folder, event["origin"], 5), "mechanism": [270, 37, -95]}


def hawaii(folder: Path) -> dict[str, Any]:
    """Displacement scaled to a peak of 1, so `units` gives only its kind."""
    origin = _origin("2018-05-04T22:32:54", 19.37, -155.03, 8)
    rows = [line.split() for line in (folder / "Readlp.das").read_text().splitlines() if "BHZ.DAT" in line]
    traces = [
        _body_wave(origin, name, "P", map(float, where), 10, 0.2, np.loadtxt(folder / f"timeseries/{name}.P.dat")[:, 1])
        for name, _, *where in (row[3:7] for row in rows[:42])  # The rest are SH.
    ]
    event = {"origin": origin, "magnitude": 6.9, "mechanism": [244.5, 19.7, 120.9]}
    return event | {"records": obspy.Stream(traces), "units": "m"}


def myanmar(folder: Path) -> dict[str, Any]:
    """The group of Australian stations, which is the only dense one."""
    origin = _origin("2016-04-13T13:55:17", 23.094, 94.865, 136)
    names = [line.split("_")[3] for line in (folder / "data_info_AU.txt").read_text().splitlines() if line.strip()]
    waves, times = (np.loadtxt(folder / f"{kind}_AU.txt").reshape(len(names), -1) for kind in "VT")
    places = np.transpose([np.loadtxt(next(folder.glob(f"{kind}_AU*"))) for kind in ("stnlat", "stnlong")])
    rows = zip(names, places, times[:, 0], waves, strict=True)
    traces = [_trace(name, "BHZ", place, origin.time + start, 0.05, wave) for name, place, start, wave in rows]
    return {"records": obspy.Stream(traces), "origin": origin, "magnitude": 6.9}


def palu_array(folder: Path) -> dict[str, Any]:
    return {"records": folder / "sac", "origin": palu(folder)["origin"], "magnitude": 7.5}


def samos(folder: Path) -> dict[str, Any]:
    """No layers come with the records."""
    files = {"records": folder / "waveforms", "inventory": folder / "inventory.xml", "event": folder / "event.xml"}
    return files | {"model": "iasp91"}


def byron(folder: Path) -> dict[str, Any]:
    origin = _origin("2019-07-16T20:11:01.47", 37.8187, -121.7568, 12.38)
    return {"records": str(folder / "[sw]*"), "origin": origin, "model": folder / "gil7.d"}


def mt_carmel(folder: Path) -> dict[str, Any]:
    origin = _origin("2008-04-18T09:37:00", 38.45, -87.89, 11.6)
    return {"records": folder, "origin": origin, "units": "cm/s", "model": folder / "cus"}


CASES: dict[str, tuple[Callable[..., fb.Result], Callable[[Path], dict[str, Any]]]] = {
    "Illapel": (fb.invert_slip, illapel),
    "Peru": (fb.invert_slip, peru),
    "Bolivia": (fb.invert_slip, bolivia),
    "Palu": (fb.invert_slip, palu),
    "Gorkha": (fb.invert_slip, gorkha),
    "Parkfield": (fb.invert_slip, parkfield),
    "Illapel-static": (fb.invert_slip, illapel_static),
    "Gorkha-static": (fb.invert_slip, gorkha_static),
    "Parkfield-static": (fb.invert_slip, parkfield_static),
    "Parkfield-joint": (fb.invert_slip, parkfield_joint),
    "Samos": (fb.invert_moment_tensor, samos),
    "Byron": (fb.invert_moment_tensor, byron),
    "Mt-Carmel": (fb.invert_moment_tensor, mt_carmel),
    "Samos-P": (fb.measure_directivity, samos_shapes),
    "Hawaii": (fb.measure_directivity, hawaii),
    "East-Cape": (fb.measure_directivity, east_cape),
    "Palu-array": (fb.back_project, palu_array),
    "Myanmar": (fb.back_project, myanmar),
}


def chosen(names: Iterable[str] | None) -> list[str]:
    """The earthquakes to run: those named, or all."""
    for name in names or ():
        if name not in CASES:
            raise fb.InputError(f"The atlas has no earthquake {name!r}. It has {', '.join(CASES)}.")
    return [name for name in CASES if not names or name in names]


# The comparison

# For each quantity: its name, and how far it may be from a published value.
QUANTITIES: dict[str, tuple[str, Callable[[float], float]]] = {
    "mw": ("Mw", lambda _: 0.1),
    "centroid_time_s": ("Centroid time (s)", lambda value: max(0.2 * value, 3)),
    "azimuth_deg": ("Direction (degrees)", lambda _: 45),
    "duration_s": ("Duration (s)", lambda value: max(0.2 * value, 3)),
    "kagan_deg": ("Kagan angle (degrees)", lambda _: 25),
    "rupture_length_km": ("Length (km)", lambda _: 30),
    "rupture_speed_km_s": ("Speed (km/s)", lambda _: 0.5),
}


def _direction(result: Any) -> tuple[float, float, float]:
    """Where the rupture ran, with an interval. For slip that is towards the centroid, as seen from the epicentre."""
    values, spans, origin = result.summary(), result.intervals, result.event.origin
    if "rupture_azimuth_deg" in values:
        return values["rupture_azimuth_deg"], *spans["rupture_azimuth_deg"]
    names = "centroid_latitude", "centroid_longitude"
    north, east = origin.to_local(*(values[name] for name in names))
    azimuth, offset = float(np.degrees(np.arctan2(east, north))), np.hypot(north, east)
    halves = np.ptp(origin.to_local(*(np.array(spans[name]) for name in names)), axis=1) / 2
    aside = np.hypot(*halves * [east, north]) / offset
    half = float(np.degrees(np.arcsin(aside / offset))) if aside < offset else 180.0
    return azimuth, azimuth - half, azimuth + half


def _measures(result: Any, published: dict[str, Any]) -> dict[str, Any]:
    """Each value with the ends of its interval. A published centroid or plane is put in the same terms."""
    values = result.summary()
    ours = {key: (value, *result.intervals.get(key, (np.nan, np.nan))) for key, value in values.items()}
    if "centroid" in published:
        published["azimuth_deg"] = float(result.event.origin.distance_azimuth(*published["centroid"])[1]) % 360
    if "azimuth_deg" in published:
        found = np.array(_direction(result))
        ours["azimuth_deg"] = found - found[0] + wrap(found[0], published["azimuth_deg"])
    if "plane" in published:
        angle = result.tensor.kagan(MomentTensor.double_couple(published["plane"]))
        error = values["mechanism_error_deg"]
        ours["kagan_deg"], published["kagan_deg"] = (angle, max(angle - error, 0), angle + error), 0
    return ours


def compared(name: str, result: Any, published: Mapping[str, Any]) -> list[dict[str, Any]]:
    """A row for each quantity that has a published answer. The `result` is None if the records were refused."""
    published = dict(published)
    ours = {} if result is None else _measures(result, published)
    rows = []
    for key in (key for key in QUANTITIES if key in published):
        (value, low, high), (least, most) = np.array(ours.get(key, [None] * 3), float), np.resize(published[key], 2)
        nearest = float(np.clip(value, least, most))
        met = bool(abs(value - nearest) <= QUANTITIES[key][1](nearest))
        row = {"earthquake": name, "quantity": key, "ours": value, "low": low, "high": high}
        row |= {"published_low": float(least), "published_high": float(most), "met": met}
        rows.append(row | {"cause": "" if met else published.get("if_missed", {}).get(key, "It is not known.")})
    return rows


def kept(table: pd.DataFrame) -> tuple[dict[str, float], dict[str, tuple[float, float]]]:
    """The values and the intervals, under names such as `Peru.mw`."""
    rows = table.set_index(table["earthquake"] + "." + table["quantity"])
    return rows["ours"].to_dict(), {str(key): (a, b) for key, (a, b) in rows[["low", "high"]].dropna().iterrows()}


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """The comparison as text."""

    def span(*ends: float) -> str:
        return " to ".join(dict.fromkeys(f"{end:.3g}" for end in ends if np.isfinite(end))) or "none"

    rows = [
        (name, QUANTITIES[key][0], span(ours), span(low, high), span(least, most), "met" if met else "missed")
        for name, key, ours, low, high, least, most, met, _ in table.itertuples(index=False)
    ]
    return pd.DataFrame(rows, columns=["Earthquake", "Quantity", "Ours", "90 % interval", "Published", "Tolerance"])


def misses(table: pd.DataFrame) -> dict[str, str]:
    """The likely cause of each miss, under a heading."""
    rows = table.loc[~table["met"], ["earthquake", "quantity", "cause"]].to_numpy()
    return {f"Why {name} misses: {QUANTITIES[key][0]}": cause for name, key, cause in rows}


def panels(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The rows of each quantity, with the least and most that would meet its tolerance."""
    found = {}
    for key, (title, tolerance) in QUANTITIES.items():
        if len(rows := table[table["quantity"] == key].set_index("earthquake")):
            low, high = rows["published_low"], rows["published_high"]
            found[title] = rows.assign(least=(low - low.map(tolerance)).clip(0), most=high + high.map(tolerance))
    return found
