"""2,000 bootstrap refits of `impact-duration`, beside a loop over lmfit.Model.fit."""

import sys

import lmfit
import numpy as np
from timing import best_times, verdict

import tanklab
from fitting.fit import Fit

RESAMPLES = 2000


def refit() -> Fit:
    """The whole of the user's call: reading, starts, the fit, the resamples and the checks."""
    options = {"where": "source != 'verhagen1967'", "interval": "bootstrap", "resamples": RESAMPLES}
    return tanklab.fit("impact-duration", "published", **options)


def loop(fit: Fit) -> list[float]:
    """beta of each resample, every fit starting from the best constants."""
    rows, rng = fit.table[fit.used], np.random.default_rng(0)
    x, y = (rows.impact_velocity / rows.breadth).to_numpy(), -np.log(rows.duration.to_numpy())
    model = lmfit.Model(lambda x, alpha, beta: np.log(alpha * x**beta))
    start = model.make_params(alpha=fit["alpha"], beta=fit["beta"])
    draws = rng.integers(x.size, size=(RESAMPLES, x.size))
    return [model.fit(y[drawn], start, x=x[drawn]).params["beta"].value for drawn in draws]


if __name__ == "__main__":
    fit = refit()
    betas: list[float] = []
    theirs, ours = best_times(lambda: betas.extend(loop(fit)), refit)
    plain = fit["beta_u"] * np.sqrt(fit["dof"] / fit["points"])  # without the small-sample factor
    met = [
        verdict("2,000 resamples, times faster than lmfit", theirs / ours, least=20),
        verdict(
            "relative difference in the spread of beta", abs(plain / np.std(betas) - 1), most=0.01
        ),
    ]
    sys.exit(not all(met))
