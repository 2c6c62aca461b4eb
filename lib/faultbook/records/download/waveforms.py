"""A request's seismograms and responses, as a miniSEED and a StationXML file for each station.

The files on disk are the only state, and none is ever removed or replaced by a shorter one. A station is asked for only
once it is sure to be among those of a fetch in which nothing fails, so a fetch that was stopped ends as that one does.
"""

import copy
import io
import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import groupby
from pathlib import Path
from typing import Any

import obspy
from tqdm import tqdm

from faultbook.errors import InputError
from faultbook.records.download.centres import Absent, Centre, Centres, Missing, Restricted, in_parts
from faultbook.records.download.miniseed import Record, covers, records_in, samples_in, share_of
from faultbook.records.download.outcome import NAMED, Outcome, megabytes, save
from faultbook.records.download.selection import Listing, Request, Site, arrays, candidates, spread
from faultbook.records.io.ledger import FORMAT, LEDGER, read_ledger
from faultbook.remarks import listed

_BATCH, _TRIES, _PROBES = 20, 6, 3
_Results = Iterator[tuple[Site, bool | Missing]]  # Whether each station's file covers its windows, or why it has none.


def fetch_waveforms(request: Request, folder: Path, name: str, centres: Centres, dry_run: bool) -> Outcome:
    _require_same_earthquake(request, folder)
    return _fetched(request, candidates(request, centres), folder, name, centres, dry_run)


def fetch_arrays(request: Request, folder: Path, name: str, centres: Centres, dry_run: bool) -> Outcome:
    """Each dense group of stations in a folder of its own: the largest in `folder`, and the next in `folder`-2."""
    _require_same_earthquake(request, folder)
    listing = candidates(request, centres)
    outcome = Outcome(name, "no dense array", missing=listing.missing)
    for number, group in enumerate(arrays(listing.everywhere, request.stations) if outcome.complete else (), 1):
        own, middle = f"{name}-{number}" if number > 1 else name, group[len(group) // 2]
        found = _fetched(request, Listing({"": group}, {"": 1}, {}), folder.with_name(own), own, centres, dry_run)
        outcome.got, outcome.size = f"{number} array{'s' * (number > 1)}", outcome.size + found.size
        outcome.missing |= found.missing
        outcome.notes += [f"{own}: {found.got}, near {middle.code} at an azimuth of {middle.azimuth:.0f}", *found.notes]
    return outcome


def _require_same_earthquake(request: Request, folder: Path) -> None:
    ledger, time = read_ledger(folder), request.origin.time
    if ledger and abs(obspy.UTCDateTime(ledger["origin"]) - time) > 60:
        raise InputError(f"{folder} holds the earthquake of {ledger['origin']}, not {time}. Choose another folder.")


def _fetched(request: Request, listing: Listing, folder: Path, name: str, centres: Centres, dry_run: bool) -> Outcome:
    offered = listing.everywhere
    outcome, planned = (
        Outcome(name, missing=dict(listing.missing)),
        spread(offered, [], request.stations, request.prefer),
    )
    outcome.size = sum(site.size for site in planned)
    if dry_run or not planned:
        outcome.got = f"{len(planned)} of {len(offered)} stations" if planned else "no stations"
        return outcome
    with tqdm(
        total=len(planned), desc=f"{name} (about {megabytes(outcome.size)})", unit="station", mininterval=1
    ) as bar:
        filling = _Filling(request, listing, folder, centres, outcome, bar)
        filling.finish(chosen := filling.chosen())
    outcome.got = f"{len(chosen)} of {len(offered)} stations"
    outcome.size = sum((folder / f"{site.code}.{kind}").stat().st_size for site in chosen for kind in ("mseed", "xml"))
    if others := sorted({path.stem for path in folder.glob("*.mseed")} - {site.code for site in chosen}):
        outcome.notes.append(f"kept from before: {listed(others, NAMED)}")
    if filling.short:
        outcome.notes.append(f"with less than the whole window or a channel missing: {listed(filling.short, NAMED)}")
    return outcome


class _Filling:
    """A folder while its stations are fetched. Its ledger names each one before that is written, as ours to replace."""

    def __init__(
        self, request: Request, listing: Listing, folder: Path, centres: Centres, outcome: Outcome, bar: tqdm
    ) -> None:
        self._request, self._listing, self._folder, self._centres = request, listing, folder, centres
        self._outcome, self._bar, self._ledger, self._before = outcome, bar, read_ledger(folder), _sizes(folder)
        self._ours, self._failed_before = (set(self._ledger.get(key, ())) for key in ("stations", "missing"))
        self._results: dict[str, bool | Missing] = {}

    @property
    def short(self) -> list[str]:
        return sorted(code for code, result in self._results.items() if result is False)

    def chosen(self) -> list[Site]:
        """Each centre first gives its own share, whatever the others do. The rest are then chosen from all of them."""
        request, first, kept = self._request, {site.code: site for site in self._listing.everywhere}, dict[str, Site]()
        for centre, sites in self._listing.sites.items():
            wanted = [site for site in sites if not request.prefer or site.code.partition(".")[2] in request.prefer]
            share = int(request.stations * self._listing.shares[centre] + 1e-9)
            kept |= {site.code: site for site in self._filled([first[site.code] for site in wanted], share, [])}
        if not self._outcome.complete:
            return list(kept.values())
        rest = [site for site in self._listing.everywhere if site.code not in self._outcome.missing]
        return self._filled(rest, request.stations, list(kept.values()))

    def finish(self, chosen: Sequence[Site]) -> None:
        complete, now = self._outcome.complete, _sizes(self._folder)
        self._ours |= {site.code for site in chosen if f"{site.code}.mseed" not in self._before}
        self._ours -= {code for code in self._ours if complete and f"{code}.mseed" not in now}
        if complete or not self._ledger.get("complete") or now != self._before:
            self._note(complete)

    def _filled(self, sites: Sequence[Site], count: int, kept: list[Site]) -> list[Site]:
        """Stations with no data are replaced. A failure may hide one that has some, so nothing takes its place."""
        left, missing = [site for site in sites if site not in kept], self._outcome.missing
        while batch := spread(left, kept, count - len(kept), self._request.prefer):
            self._ask([site for site in batch if site.code not in self._results])
            kept = kept + [site for site in batch if site.code not in missing]
            left = [site for site in left if site not in batch]
            if not all(missing[site.code].final for site in batch if site.code in missing):
                break
        return kept

    def _ask(self, sites: Sequence[Site]) -> None:
        absent = {site.code for site in sites if not (self._folder / f"{site.code}.mseed").exists()}
        if absent - self._failed_before:
            self._ours |= absent - self._failed_before
            self._note(bool(self._ledger.get("complete")))
        ours = self._ours | self._failed_before
        for site, result in _stations(sites, self._folder, self._centres, ours, self._listing.everywhere):
            self._results[site.code] = result
            if isinstance(result, Missing):
                self._outcome.missing[site.code] = result
            else:
                self._bar.update()

    def _note(self, complete: bool) -> None:
        content = {"format": FORMAT, "origin": str(self._request.origin.time), "complete": complete}
        content |= {"stations": sorted(self._ours), "short": self.short}
        content["missing"] = {code: str(why) for code, why in sorted(self._outcome.missing.items())}
        save(self._folder / LEDGER, json.dumps(content, indent=1).encode())


def _sizes(folder: Path) -> dict[str, int]:
    return {path.name: path.stat().st_size for path in folder.glob("*.mseed")}


def _stations(
    sites: Sequence[Site], folder: Path, centres: Centres, ours: set[str], offered: Sequence[Site]
) -> _Results:
    """A file that is not `ours` is the user's, and is left as it is."""
    pending = []
    for site in sorted(sites, key=lambda site: (site.centre, site.code)):
        held, sensor = _on_disk(site, folder), site
        while held and sensor.spare and not share_of(sensor, held):
            sensor = sensor.spare
        sensor = sensor if held and share_of(sensor, held) else site
        if held is not None and (covers(held, sensor) or site.code not in ours):
            yield site, covers(held, sensor)
        else:
            pending.append(sensor)
    for name, group in groupby(pending, lambda site: site.centre):
        own, centre, refused = list(group), centres[name], []
        for first in range(0, len(own), _BATCH):
            for site, result in _batch(own[first : first + _BATCH], folder, centre):
                refused += [(site, result)] * isinstance(result, Restricted)
                yield from [(site, result)] * (not isinstance(result, Restricted))
        others = [site for site in offered if site.centre == name and site.code not in {s.code for s, _ in refused}]
        if refused:
            _probe(sorted(others, key=lambda site: not (folder / f"{site.code}.mseed").exists())[:_PROBES], centre)
        for site, why in refused:
            yield site, Absent(str(why)) if centre.serves else Missing(f"{why}, and it serves no other station")


def _probe(sites: Sequence[Site], centre: Centre) -> None:
    """Ask for a second of some other stations, to tell restricted ones from a centre that refuses everything."""
    for site in (each for each in sites if not centre.serves):
        with suppress(Missing):
            first = site.channels[0]
            _waveforms([site._replace(channels=(first._replace(end=first.start + 1),))], centre)


def _batch(sites: Sequence[Site], folder: Path, centre: Centre) -> _Results:
    found: dict[str, list[Record]] = {}
    spares = []
    for part, reply in in_parts(centre, sites, lambda part: _waveforms(part, centre)):
        for site in part:
            got = reply if isinstance(reply, Missing) else _confirmed(site, share_of(site, reply), centre)
            held = _on_disk(site, folder)
            if held is not None and (isinstance(got, Absent) or not _better(got, held)):
                yield site, False
            elif isinstance(got, Absent) and site.spare:
                spares.append(site.spare)
            elif isinstance(got, Missing):
                yield site, got
            else:
                found[site.code] = got
    answered = [site for site in sites if site.code in found]
    for part, metadata in in_parts(centre, answered, lambda part: _responses(part, centre)) if answered else ():
        for site in part:
            document = metadata if isinstance(metadata, Missing) else _document(metadata, site)
            if isinstance(document, Absent) and site.spare and _on_disk(site, folder) is None:
                spares.append(site.spare)
            elif isinstance(document, Missing):
                yield site, Absent(f"{centre.name} has no response") if isinstance(document, Absent) else document
            else:
                save(folder / f"{site.code}.xml", document)  # The miniSEED comes last, and marks the station as done.
                save(folder / f"{site.code}.mseed", b"".join(record.content for record in found[site.code]))
                yield site, covers(found[site.code], site)
    yield from _batch(spares, folder, centre) if spares else ()


def _better(got: Sequence[Record] | Missing, held: Sequence[Record]) -> bool:
    """Whether it has more samples, and no fewer of any channel. A failure might have."""
    if isinstance(got, Missing):
        return True
    fewer = (
        samples_in([r for r in got if r.id == id]) < samples_in([r for r in held if r.id == id])
        for id in {r.id for r in held}
    )
    return samples_in(got) > samples_in(held) and not any(fewer)


def _lines(sites: Sequence[Site]) -> list[tuple[Any, ...]]:
    return [(*c[:2], c.location or "--", *c[3:6]) for site in sites for c in site.channels]


def _waveforms(sites: Sequence[Site], centre: Centre) -> list[Record]:
    return centre.query("dataselect", records_in, _lines(sites))


def _responses(sites: Sequence[Site], centre: Centre) -> obspy.Inventory:
    def parse(content: bytes) -> obspy.Inventory:
        return obspy.read_inventory(io.BytesIO(content), "STATIONXML")

    return centre.query("station", parse, _lines(sites), level="response")


def _confirmed(site: Site, records: list[Record], centre: Centre) -> list[Record] | Missing:
    """A reply that is cut between records looks sound, so a short one counts only when it has come twice."""
    for _ in range(_TRIES):
        if covers(records, site):
            return records
        try:
            again = share_of(site, _waveforms([site], centre))
        except Missing as why:
            return why
        if samples_in(again) == samples_in(records):
            return records or Absent(f"{centre.name} has no data")
        records = max(records, again, key=samples_in)
    return Missing(f"{centre.name} cuts its replies short")


def _on_disk(site: Site, folder: Path) -> list[Record] | None:
    try:
        content = (folder / f"{site.code}.mseed").read_bytes()
        return records_in(content) or None if (folder / f"{site.code}.xml").exists() else None
    except Exception:  # Missing or damaged, and so fetched again.
        return None


def _document(inventory: obspy.Inventory, site: Site) -> bytes | Missing:
    """One station's StationXML. It leaves out what depends on the time or the batch, so that it is always the same."""
    first = site.channels[0]
    networks = [copy.copy(network) for network in inventory if network.code == first.network]
    for network in networks:
        network.stations = [station for station in network if station.code == first.station]
        network.selected_number_of_stations = None
    if not any(station.channels for network in networks for station in network):
        return Absent()
    own = obspy.Inventory([n for n in networks if n.stations], inventory.source, inventory.sender, first.start)
    own.module = own.module_uri = None
    own.write(content := io.BytesIO(), "STATIONXML")
    return content.getvalue()
