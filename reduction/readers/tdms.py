"""National Instruments TDMS, through npTDMS."""

import logging
import mmap
import re
import struct
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from nptdms import TdmsFile
from nptdms.log import log_manager
from nptdms.scaling import get_scaling

from reduction.errors import ReadError
from reduction.flags import Flag
from reduction.readers.contents import Contents
from reduction.readers.limits import Allowance, check_channels
from reduction.readers.marks import raw_counts
from reduction.readers.options import ReadOptions
from reduction.readers.series import lay_out
from reduction.readers.variables import Tree, Variable, facts_of, positive, stated_rates, unit_of
from reduction.units import size_in

_LEAD_IN = 28
_SEGMENT = re.compile(rb"TDSm.\0\0\0(?:[hi]\x12\0\0|\0\0\x12[hi])", re.DOTALL)
_NO_DATE = np.datetime64("1904-01-01")  # LabVIEW's zero: times near it are relative


def read(path: Path, options: ReadOptions) -> Contents:
    """Every channel, scaled. A file that was cut gives what it has, with a flag."""
    log_manager.set_level(logging.ERROR)  # what it would log is checked here
    with path.open("rb") as file:  # given a path, npTDMS would trust an index file beside it
        cut_at = _cut_segment(file)
        layout = TdmsFile.read_metadata(file)
        lengths = [len(channel) for group in layout.groups() for channel in group.channels()]
        check_channels(len(lengths))
        Allowance(path.stat().st_size).claim(8 * sum(lengths), "the samples that it claims")
        file.seek(0)
        source = TdmsFile.read(file)
    tree = Tree("TDMS", facts={(): facts_of(source.properties)})
    cut = cut_at is not None or source.file_status.channel_statuses is not None
    for group in source.groups():
        tree.facts[group.name,] = facts_of(group.properties)
        for channel in group.channels():
            _add(tree, channel, (channel.properties, group.properties, source.properties))
    if cut:
        _even_out(tree, source.file_status.channel_statuses or {})
        where = "its last segment" if cut_at is None else f"the segment at byte {cut_at:,}"
        message = (
            f"The file is cut short or was never closed: {where} is incomplete. What came before "
            "was read; check that the record is long enough, or copy the file again."
        )
        tree.flags.append(Flag("damaged_file", message))
    return lay_out(tree, options)


def _cut_segment(file: BinaryIO) -> int | None:
    """Where the segment starts that the file ends in, if it ends in one."""
    with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        at = 0
        while at + _LEAD_IN <= len(data):
            if data[at : at + 4] != b"TDSm":
                raise ReadError(
                    f"it is damaged: no segment starts at byte {at:,}, where one should"
                )
            order = ">" if data[at + 4] & 64 else "<"
            end = at + _LEAD_IN + struct.unpack_from(order + "Q", data, at + 12)[0]
            if end > len(data):
                if _SEGMENT.search(data, at + _LEAD_IN):
                    raise ReadError(f"it is damaged: the segment at byte {at:,} has a false length")
                return at
            at = end
        return at if at < len(data) else None


def _add(tree: Tree, channel: Any, properties: tuple[dict[str, Any], ...]) -> None:
    own, group = channel.properties, (channel.group_name,)
    facts = facts_of({k: v for k, v in own.items() if not isinstance(v, np.datetime64)})
    per_step = size_in(str(own.get("wf_xunit_string") or "s"), "s")
    if not len(channel) or not per_step:  # empty, or a spectrum
        tree.leave_out(group, channel.name)
        return
    variable = Variable(group, channel.name, np.asarray(channel[:]), unit_of(facts))
    if _wants_scaling(properties) and get_scaling(*properties) is None:
        kinds = [str(kind) for key, kind in own.items() if key.endswith("_Scale_Type")]
        cause = f"has a scale that cannot be applied ({', '.join(kinds) or 'none is given'})"
        variable.values, variable.unit = variable.values.astype(float), "counts"
        variable.flags.append(raw_counts(channel.name, cause))
    _set_clock(variable, own, per_step)
    variable.rate = variable.rate or next(iter(stated_rates(facts).values()), None)
    tree.add(variable)


def _wants_scaling(properties: tuple[dict[str, Any], ...]) -> bool:
    return any(
        level.get("NI_Scaling_Status") != "scaled"
        and any(key.endswith("]_Scale_Type") for key in level)
        for level in properties
    )


def _set_clock(variable: Variable, own: dict[str, Any], per_step: float) -> None:
    """LabVIEW gives a plain array a step of 1 and no date, which says nothing of its rate."""
    step, started = positive(own.get("wf_increment"), "s"), own.get("wf_start_time")
    if not isinstance(started, np.datetime64):
        started = _NO_DATE
    dated = started > _NO_DATE + np.timedelta64(366, "D")
    if not step or (step == 1 == per_step and not dated):
        return
    variable.rate = 1 / (step * per_step)
    variable.start = float(own.get("wf_start_offset", 0)) * per_step
    if dated:
        variable.started = started
    elif started > _NO_DATE:
        variable.start += float((started - _NO_DATE) / np.timedelta64(1, "s"))


def _even_out(tree: Tree, statuses: dict[str, Any]) -> None:
    """A cut leaves some channels a chunk ahead of their time channel, so take that chunk off."""
    chunk = max((status.expected_length for status in statuses.values()), default=0)
    for variable in tree.variables:
        sizes = (v.values.size for v in tree.variables if v.group == variable.group)
        if not variable.rate:
            least = min(size for size in sizes if size >= variable.values.size - chunk)
            variable.values = variable.values[:least]
