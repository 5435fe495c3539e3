"""Dewesoft's .dxd and .d7d, through its own library, which the extra `dewesoft` installs."""

from pathlib import Path
from typing import Any

import numpy as np

from reduction.arrays import Array
from reduction.errors import ReadError
from reduction.readers.contents import Channel, Contents
from reduction.readers.limits import Allowance, check_channels
from reduction.readers.options import ReadOptions


def read(path: Path, options: ReadOptions) -> Contents:
    """Every plain channel on its own times, which count from the first stored sample."""
    try:
        import dwdatareader
    except ImportError:
        raise ReadError("a Dewesoft file needs an extra: pip install 'tanklab[dewesoft]'") from None
    except (OSError, NotImplementedError):
        raise ReadError("Dewesoft's library does not run here; export the file as MAT") from None
    with dwdatareader.open_file(str(path)) as file:
        check_channels(len(file))
        kept = [c for c in file.values() if type(c) is dwdatareader.DWChannel and _is_series(c)]
        samples = sum(channel.number_of_samples for channel in kept)
        Allowance(path.stat().st_size).claim(16 * samples, "the samples that it claims")
        series = [(channel, *channel.scaled()) for channel in kept]
        if not series:
            raise ReadError("it holds no series of numbers")
        first = min(time[0] for _, time, _ in series)
        channels = [_channel(channel, time - first, values) for channel, time, values in series]
        started = np.datetime64(file.info.start_measure_time.replace(tzinfo=None))
        others = [repr(c.name) for c in file.values() if not any(c is k for k in kept)]
    notes = [f"Left out, as no series of real numbers in time: {', '.join(others[:10])}."]
    epoch = started + np.timedelta64(round(first * 1e6), "us")
    return Contents("Dewesoft", channels, epoch, notes if others else [])


def _is_series(channel: Any) -> bool:
    return channel.array_size == 1 and channel.data_type <= 8 and channel.number_of_samples > 1


def _channel(channel: Any, time: Array, values: Array) -> Channel:
    """Storing may pause between triggers, so the rate stands for the times only if they keep it."""
    rate = channel.sample_rate
    if rate > 0 and np.abs(time - time[0] - np.arange(time.size) / rate).max() < 0.01 / rate:
        return Channel(channel.name, values, channel.unit, rate=rate, start=float(time[0]))
    return Channel(channel.name, values, channel.unit, time=time)
