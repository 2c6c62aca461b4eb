"""Seismograms: read, windowed, corrected, rotated, screened and aligned. Arrival times, and static offsets."""

from faultbook.records.alignment import align, align_in_steps, from_common_onset
from faultbook.records.bulletins import Bulletin, read_bulletin, write_catalogue
from faultbook.records.channel import Channel
from faultbook.records.collection import Records
from faultbook.records.io.catalogues import read_catalogue
from faultbook.records.io.offsets import read_gnss, read_insar
from faultbook.records.io.waveforms import read_records
from faultbook.records.offsets import Offsets
from faultbook.records.onsets import on_onsets
from faultbook.records.screening import screen

__all__ = [
    "Bulletin",
    "Channel",
    "Offsets",
    "Records",
    "align",
    "align_in_steps",
    "from_common_onset",
    "on_onsets",
    "read_bulletin",
    "read_catalogue",
    "read_gnss",
    "read_insar",
    "read_records",
    "screen",
    "write_catalogue",
]
