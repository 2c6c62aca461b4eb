"""`invert_slip`: slip in space and time on a fault."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from faultbook import methods, plots
from faultbook.api.inputs import Call, OriginSpec, checked
from faultbook.api.result import Result
from faultbook.api.slip_ensemble import ensemble
from faultbook.api.slip_patch import LARGEST, invert_patch
from faultbook.api.slip_recipe import Recipe, check
from faultbook.api.slip_static import invert_static
from faultbook.earth import CrossSection, LayeredModel
from faultbook.earth.layers import ModelSpec
from faultbook.records import Records, read_catalogue
from faultbook.records.io.offsets import TableSpec
from faultbook.records.io.waveforms import InventorySpec, RecordsSpec
from faultbook.source import Rupture, write_fsp, write_srf
from faultbook.source.event import Event, EventSpec
from faultbook.source.formats.segments import SegmentsSpec


@dataclass(frozen=True, eq=False, repr=False)
class SlipResult(Result):
    """The `Result` of `invert_slip`. Its figures are "slip", "map", "fits", "gnss", "insar" and others.

    Attributes
    ----------
    event : Event
        The earthquake as it was given.
    records : Records
        The channels in use, filtered and timed.
    layers : LayeredModel
        The Earth model at the source.
    solution : SlipSolution
        The `rupture`, and the `fits` of the channels.
    bootstrap : pandas.DataFrame
        The measures of each member of the ensemble, or of each patch drawn from the posterior.
    scan : SmoothingScan, AbicSurface or None
        How the smoothing was chosen, unless it was given.
    costs : dict
        The misfit from each starting point: annealings by number, or free onsets by starting speed in km/s.
    plane_search : PlaneSearch or None
        The trial planes, if there was a search.
    section : CrossSection or None
        The structure, if one was given.
    pulse : dict
        What the FSP file says of the slip rate.
    slip_samples : ndarray or None
        Slip in metres of each member of the ensemble on each subfault of `rupture`. A patch has none.
    rate_samples : ndarray or None
        Likewise, moment rate in N m/s at `rupture.times`.
    offsets : tuple of OffsetFit
        Each set of static data, and what the slip predicts.
    resolution : ndarray or None
        For each subfault, the share of the prior's variance that static data remove: 0 for none, and 1 for all.
    aftershocks : pandas.DataFrame or None
        Those that were given for the map.
    """

    event: Event
    records: Records
    layers: LayeredModel
    solution: methods.SlipSolution
    bootstrap: pd.DataFrame
    scan: methods.SmoothingScan | methods.AbicSurface | None
    costs: dict[float, float]
    plane_search: methods.PlaneSearch | None
    section: CrossSection | None
    pulse: dict[str, Any]
    slip_samples: np.ndarray | None = None
    rate_samples: np.ndarray | None = None
    offsets: tuple[methods.OffsetFit, ...] = ()
    resolution: np.ndarray | None = None
    aftershocks: pd.DataFrame | None = None

    _NAME = "finite-fault"
    _HEADLINES = (
        *("mw", "moment_nm", "peak_slip_m", "duration_s", "centroid_time_s", "centroid_latitude"),
        *("centroid_longitude", "centroid_depth_km", "rupture_speed_km_s", "length_km", "width_km"),
        *("stress_drop_mpa", "plane_probability", "variance_reduction", "records_variance_reduction"),
        *("gnss_variance_reduction", "insar_variance_reduction", "channels_used"),
    )
    _CAPTIONS = {
        "slip": "Slip, with the hanging wall's motion (arrows), any front (blue) and the hypocentre (star). Hatching, "
        "and any band on the moment rate, show the ensemble's spread alone.",
        "map": "Slip from above, with each top edge bold.",
        "posterior": "The posterior of the patch. The result's intervals add an allowance to its spread.",
        "snapshots": "Slip gained in each interval.",
        "fits": "Fits, with each station's distance and azimuth.",
        "fits-surface": "Fits of surface waves, with each station's distance and azimuth.",
        "fits-regional": "Regional fits, with each channel's correlation and time shift.",
        "gnss": "GNSS offsets. Each panel has its own scale, and vertical motion is drawn northwards.",
        "insar": "Each track less its ramp, the prediction with its variance reduction, and the residual.",
        "resolution": "Where static data resolve the slip (1), and where they do not (0).",
        "smoothing": "The smoothing used is marked.",
        "speeds": "The residual for each starting speed, and the moment rate of the best.",
        "plane-search": "Trial planes, and the one chosen (cross).",
        "section": "The section, and the rows of the fault.",
    }

    @property
    def rupture(self) -> Rupture:
        """The slip history: `slip` in m and `rake` of each subfault of its `fault`, `moment_rate` in N m/s ..."""
        return self.solution.rupture

    @property
    def trials(self) -> tuple[methods.SlipSolution, ...]:
        """The solution at each smoothing that cross-validation tried, if it was used."""
        return self.scan.solutions if isinstance(self.scan, methods.SmoothingScan) else ()

    def _drawings(self) -> dict[str, Any]:
        rupture, fits, phases = self.rupture, self.solution.fits, set(self.records.column("phase"))
        body, surface, search = phases & {"P", "SH"}, phases & {"Rayleigh", "Love"}, self.plane_search
        onsets = isinstance(self.solution, methods.OnsetSlip)
        gnss, insar = ([fit for fit in self.offsets if fit.offsets.kind == kind] for kind in ("gnss", "insar"))
        sites = {
            o.site[n]: (o.latitude[n], o.longitude[n]) for o in (fit.offsets for fit in gnss) for n in range(len(o))
        }
        slips, rates = (
            each if each is not None and len(each) > 2 else None for each in (self.slip_samples, self.rate_samples)
        )
        return {
            "slip": lambda: plots.plot_slip({"Slip": rupture}, self.records, slip_samples=slips, rate_samples=rates),
            "map": lambda: plots.plot_slip_map(
                rupture, self.records, shocks=self.aftershocks, sites=sites, slip_samples=slips
            ),
            "gnss": gnss and (lambda: plots.plot_vectors(gnss[0], rupture)),
            "insar": insar and (lambda: plots.plot_interferograms(insar, rupture)),
            "resolution": self.offsets and self._draw_resolution,
            "posterior": "plane" in self.bootstrap and (lambda: plots.plot_posterior(self.bootstrap)),
            "snapshots": rupture.timed and (lambda: plots.plot_snapshots(rupture)),
            "fits": body and (lambda: plots.plot_fits({"Synthetic": fits}, body)),
            "fits-surface": surface and (lambda: plots.plot_fits({"Synthetic": fits}, surface)),
            "fits-regional": "regional" in phases and (lambda: plots.plot_station_fits(fits)),
            "smoothing": self.scan and self._draw_scan,
            "speeds": onsets and (lambda: plots.plot_starting_speeds(self.costs, rupture, {})),
            "plane-search": search and (lambda: plots.plot_plane_search({"Plane": search})),
            "section": self.section and self._draw_section,
        }

    def _draw_resolution(self) -> Any:
        return plots.plot_resolution(self.rupture.fault, np.asarray(self.resolution))

    def _draw_scan(self) -> Any:
        scan: Any = self.scan
        if isinstance(scan, methods.AbicSurface):
            return plots.plot_abic({"ABIC": scan})
        measures = scan.table()[["mw", "peak_slip_m"]].set_axis(["Magnitude", "Peak slip (m)"], axis=1)
        return plots.plot_scan(scan, self.solution.smoothing, measures)

    def _draw_section(self) -> Any:
        fault, section = self.rupture.fault, self.section
        points = zip(fault.down * np.cos(np.radians(fault.dip)), fault.depth, strict=True)
        return section and plots.plot_section(section, {f"_{number}": point for number, point in enumerate(points)})

    def _write_files(self, folder: Path) -> None:
        super()._write_files(folder)
        near, far = (len({c.station for c in self.records if (c.phase == "regional") == own}) for own in (True, False))
        title = f"Earthquake ({self.evidence} data)"
        static = self.summary().get("gnss_sites", 0), self.summary().get("insar_points", 0)
        header: dict[str, Any] = self.pulse | {"stations": (near, far), "static": static}
        write_fsp(self.rupture, folder / "slip.fsp", self.layers, title=title, **header)
        if self.offsets:
            table = pd.concat(fit.table() for fit in self.offsets)
            table.to_csv(folder / "offsets.csv", index=False, float_format="%.8g")
        write_srf(self.rupture, folder / "slip.srf", self.layers, title=title)


@checked
def invert_slip(
    records: RecordsSpec | Records | None = None,
    event: "EventSpec | None" = None,
    *,
    gnss: TableSpec | None = None,
    insar: Sequence[TableSpec] | TableSpec | None = None,
    segments: SegmentsSpec | None = None,
    origin: OriginSpec | None = None,
    mechanism: Sequence[float] | None = None,
    magnitude: float | None = None,
    plane: int | None = None,
    method: str = "multiwindow",
    phases: Sequence[str] | None = None,
    length_km: float | None = None,
    width_km: float | None = None,
    cell_km: float | None = None,
    hypocentre_km: Sequence[float] | None = None,
    duration_s: float | None = None,
    trim: bool = True,
    rupture_speed_km_s: float | None = None,
    windows: int = 8,
    rise_s: Sequence[float] | None = None,
    rake_range: float = 30.0,
    moment_weight: float = 0.1,
    time_weight: float = 0.1,
    search_deg: float = 0.0,
    sweeps: int = 100,
    band_hz: Sequence[float] | None = None,
    surface_band_hz: Sequence[float] = (0.004, 0.006),
    regional_band_hz: Sequence[float] | None = None,
    smoothing: float | None = None,
    first_smoothing: float | None = None,
    abic: bool = False,
    data_weights: Mapping[str, float] | None = None,
    model: ModelSpec = "iasp91",
    section: Any = None,
    min_snr: float = 3.0,
    exclude: Sequence[str] | None = None,
    inventory: InventorySpec | None = None,
    units: str | None = None,
    aftershocks: str | Path | None = None,
    synthetic: bool = False,
    resamples: int = 10,
    seed: int = 0,
) -> SlipResult:
    """Estimate slip in space and time on a fault, from seismograms, GNSS and InSAR.

    Below, L, W and T are the usual length, width and duration for the magnitude.

    Parameters
    ----------
    records : Records, str, Path or obspy.Stream
        Records from 30 to 90 degrees away, or from within 7, with responses or `units`. Accelerograms and high-rate
        GNSS are regional records. With `gnss` or `insar` there need be none, and the result then has no times.
    event : Event, or anything that `Event.of` takes
        It needs an origin, a mechanism, and a magnitude, which sizes the plane and the windows. `segments` stand for
        the mechanism, and static data can find both that and the magnitude.
    gnss : str, Path or table, optional
        Offsets: longitude, latitude, east_mm, north_mm, up_mm, east_error_mm, north_error_mm, up_error_mm and,
        optionally, station; or the same in ``_m``.
    insar : list, optional
        Tracks, each a table of longitude, latitude, look_east, look_north, look_up and los_mm (or los_m), which is the
        displacement along that unit vector. A track may also be a GeoTIFF or NetCDF grid, as `read_insar` takes it.
    segments : list of mappings, str or Path, optional
        The fault, in place of one plane through the hypocentre. Each has latitude, longitude, top_km, strike, dip,
        rake, length_km and width_km, and is placed by the middle of its top edge. Or a GeoJSON trace, as
        `read_segments` takes it.
    origin, mechanism, magnitude, plane : optional
        In place of the event's, as for `Event.of`. `plane` says which nodal plane, 1 or 2, is the fault.
    method : {"multiwindow", "annealing", "onset", "patch"}, default "multiwindow"
        Linear, with time windows behind a fixed front; simulated annealing of wavelets, with a free front and rake;
        free onsets with one rake and time function; or the posterior of one ellipse on either nodal plane, for a source
        under about Mw 7. That takes no size, speed or smoothing, and its `rupture` is the most probable patch.
    phases : sequence of str, optional
        Of "P", "SH", "Rayleigh", "Love" and "regional". By default P and SH, and for annealing the first four; or
        regional, if all records are.
    length_km, width_km : float, optional
        Of the plane, along strike and down dip. By default a coarse inversion begins at 2.9 L by 1.8 W, grows any side
        that slip reaches, and then cuts the plane to what the records need, with a margin.
    cell_km : float, optional
        Size of a subfault. By default there are about 150, or 220 for regional records or a plane of your own size
        (170 for an annealing). Segments have 220 with records, and any fault has 400 with static data alone.
    hypocentre_km : (float, float), optional
        Where the hypocentre is, along strike and down dip from the plane's first top corner. In a length or width that
        you give it is by default in the middle, and the plane slides down dip to stay under soft sediment.
    duration_s : float, optional
        All slip ends within this time. By default 2 T, or L at 2.5 km/s, and longer if slip lasts to the end of that.
    trim : bool, default True
        Allow slip only in the part of the plane and of the duration that the records need. The rest would turn noise
        and coda into moment. With `abic` or annealing, only the time is trimmed. A patch needs no trimming.
    rupture_speed_km_s : float, optional
        The fastest that the front may move. By default 0.9 of the shear speed, or 3.75 km/s for an annealing.
    windows : int, default 8
        Multiwindow: time windows for each subfault.
    rise_s : (float, float), optional
        Annealing: the shortest and longest rise time. By default T / 20 and T / 2.
    rake_range : float, default 30
        Annealing: how far each subfault's rake may move, in degrees.
    moment_weight, time_weight : float, default 0.1
        Annealing: the pull towards the moment of the magnitude (0 measures it), and the weight on a rough front.
    search_deg : float, default 0
        Annealing: how far to search strike and dip. The result's `settings` hold the plane found, and no search.
    sweeps : int, default 100
        Annealing: sweeps of the fault.
    band_hz, regional_band_hz : (float, float), optional
        Low and high corner for P and SH, and for regional records. By default from the duration and the subfaults.
    surface_band_hz : (float, float), default (0.004, 0.006)
        The same for Rayleigh and Love waves.
    smoothing : float, optional
        Weight of the Laplacian, with no unit. By default the one that best predicts stations left out or, for
        static data alone, the one under which they are most probable.
    first_smoothing : float, optional
        Annealing: the weight while channels are timed and the plane is found. By default `smoothing`, or else 0.3.
    abic : bool, default False
        Multiwindow: smooth in time too, and choose both weights by ABIC.
    data_weights : mapping, optional
        Multiwindow: a factor on the weight of each phase named, and of "gnss" and "insar".
    model : str, Path, table or LayeredModel, default "iasp91"
        Layers at the source and on regional paths, as `layered_model` takes them.
    section : str, Path, list or CrossSection, optional
        A structure such as a trench in place of `model`, as `cross_section` takes it.
    min_snr : float, default 3
        Channels with a lower signal-to-noise ratio are left out.
    exclude, inventory, units : optional
        As for `read_records`. `exclude` also takes the names of GNSS sites.
    aftershocks : str or Path, optional
        A catalogue, as `read_catalogue` takes it. Its earthquakes are drawn on the map, and do not affect the result.
    synthetic : bool, default False
        Label the result as synthetic. A faultbook twin is recognised without it.
    resamples : int, default 10
        Members of the ensemble behind the intervals. Each has other stations, smoothing, layers, plane and limits.
    seed : int, default 0
        For the annealing, the sampler and the ensemble.

    Returns
    -------
    SlipResult
        With `moment_nm`, `mw`, `peak_slip_m`, `duration_s`, the centroid and `variance_reduction`. A patch
        adds `length_km`, `width_km`, `stress_drop_mpa`, `rupture_speed_km_s` and the given plane's `plane_probability`.
        Static data add `static_variance_reduction` and that of each kind. `variance_reduction` is then the mean of
        those of the records, the GNSS and the InSAR.

    References
    ----------
    Hartzell and Heaton (1983), BSSA 73, 1553. Ji, Wald and Helmberger (2002), BSSA 92, 1192. Okamoto and Takenaka
    (2009), Earth Planets Space 61, e17. Kikuchi and Kanamori (1991), BSSA 81, 2335.

    Examples
    --------
    ::

        event = faultbook.Event.of("CMTSOLUTION")
        model = faultbook.invert_slip("raw", event, exclude=["IU.KOWA"])
        model.plot("slip")
        faultbook.invert_slip(event=event, gnss="gnss.csv", insar=["ascending.csv", "descending.csv"])
    """
    call = Call(locals())
    check(call)
    shocks = None if aftershocks is None else read_catalogue(aftershocks)
    call.used(aftershocks)
    found = _static(call) if records is None else _patch(call) if method == "patch" else _kinematic(call)
    return replace(found, aftershocks=shocks)


def _title(event: Event, kind: str = "Slip inversion") -> str:
    return f"{kind} of the earthquake of {event.origin.time.date}"


def _static(call: Call) -> SlipResult:
    event, layers, solution, (samples, slips, _), resolution, values, channels = invert_static(call)
    calibrated = "static" if call.segments is None else "static-segments"
    findings = call.findings(_title(event, "Static slip inversion"), values, channels, samples, calibrated)
    found: dict[str, Any] = {"slip_samples": slips, "offsets": solution.offsets, "resolution": resolution}
    none = Records(event.origin, ())
    return SlipResult(findings, event, none, layers, solution, samples, None, {}, None, None, {}, **found)


def _patch(call: Call) -> SlipResult:
    event, waves, layers, posterior, values = invert_patch(call)
    likelier = posterior.likelier().drop(columns=["offset_along_km", "offset_down_km"])  # They have no allowance.
    usual = call.settings["magnitude"] <= LARGEST
    findings = call.findings(_title(event, "Slip patch"), values, waves.table(), likelier, "patch", usual=usual)
    pulse = {"band_hz": call.settings["band_hz"], "pulse": "cosine"}
    return SlipResult(findings, event, waves, layers, posterior.best, posterior.samples, None, {}, None, None, pulse)


def _kinematic(call: Call) -> SlipResult:
    recipe = Recipe(call)
    problem, search = recipe.settled_problem()
    problem, scan, weight = recipe.smoothed(problem)
    near = scan.best if isinstance(scan, methods.SmoothingScan) else None
    starts = problem.solve_each(weight, near=near, seed=call.seed)
    solution, waves = min(starts.values(), key=lambda each: each.cost), problem.records
    samples, slips, rates = ensemble(recipe, problem, solution)
    values, channels, static = recipe.report(problem, solution, starts), waves.table(), dict[str, Any]()
    if joint := recipe.joint:
        static = {"offsets": joint.fits(solution.rupture), "resolution": joint.resolution()}
        fit, rows = joint.data.report(static["offsets"], solution.variance_reduction)
        values, channels = values | fit, pd.concat([channels, rows], ignore_index=True)
        samples = samples.rename(columns={"variance_reduction": "records_variance_reduction"})
    plain = not (recipe.section or call.abic or joint or recipe.segments)
    usual = plain and {*waves.column("phase")} & {"P", "SH", "regional"} == {"P", "SH"}
    calibrated = "finite-fault" if call.method == "multiwindow" else call.method
    findings = call.findings(_title(recipe.event), values, channels, samples, calibrated, usual=usual)
    costs = {start: each.cost for start, each in starts.items()}
    found = solution, samples, scan, costs, search, recipe.section, recipe.pulse, slips, rates
    return SlipResult(findings, recipe.event, waves, recipe.layers, *found, **static)
