"""The library's functions on laws and models."""

from pathlib import Path
from typing import Any

import xarray as xr

from fitting import prediction
from fitting.entries import FITS_FILE, Stored, load_fits, stored_fits
from fitting.fit import Fit
from fitting.laws import laws
from fitting.options import FitOptions
from fitting.refit import refit
from fitting.tables import Source
from reduction import engine
from reduction.errors import SettingsError, suggest
from reduction.models import MODELS
from tanklab.files import write_text
from tanklab.report.display import displayed


def fit(law: str, table: Source, /, **keys: Any) -> Fit:
    """Refit a law, or a formula such as 'y = a*x**n', to a file, a DataFrame or a Dataset.

    The options of the command line are keywords: `where`, `group`, `pool`, `fix`, `free`,
    `bounds`, `residuals`, `weights`, `robust`, `interval`, `resamples`, `seed`, `compare`,
    `maximum`, `minimum`, `at` and `name`. Any other keyword maps a variable to a column
    (`breadth="B"`) or gives a constant its start. Always look at the result's `flags`.
    """
    options = {name: keys.pop(name) for name in FitOptions.model_fields if name in keys}
    return refit(law, table, keys, **options)


def save_fit(found: Fit, folder: str | Path) -> None:
    """Write fits.json, which `predict` reads, and the fit's figures."""
    from tanklab.report.fit import plots
    from tanklab.report.pictures import save_plot

    for plot in plots(found):
        save_plot(plot, Path(folder) / "figures", simulated=found.simulated)
    write_text(Path(folder) / FITS_FILE, stored_fits([found]))


def predict(
    model: str | Path | Fit, /, *, fit: str | Path | None = None, **inputs: Any
) -> xr.Dataset:
    """Evaluate a model, a law with its published constants, or a refit with its intervals.

    A refit is a Fit, or a fits.json or its folder. Of several in one file, `model` names one and
    `fit` is the file. The result is in SI; always look at `flags(result)`.
    """
    given = {key: value for key, value in inputs.items() if value is not None}
    return displayed(_predicted(model, fit, given))


def _predicted(
    model: str | Path | Fit, fit: str | Path | None, inputs: dict[str, Any]
) -> xr.Dataset:
    if isinstance(model, Fit):
        stored = Stored(model.name, model.curve, model.flags, model.simulated)
    elif fit is not None:
        if model in MODELS:
            raise SettingsError(f"{model} is a model, and only a law takes a refit; name the law")
        stored = prediction.choose(load_fits(Path(fit)), str(model), fit)
    elif (name := str(model)) in MODELS:
        return engine.evaluate(name, inputs)
    elif name in laws():
        return prediction.predict_published(laws()[name], inputs)
    elif name.endswith(".json") or Path(name).exists():
        stored = prediction.choose(load_fits(Path(name)), None, name)
    else:
        raise SettingsError(f"unknown law or model '{name}'; {suggest(name, [*laws(), *MODELS])}")
    return prediction.predict_refitted(stored, inputs)
