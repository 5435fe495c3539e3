import importlib
import pkgutil
from collections import Counter

from matplotlib.mathtext import MathTextParser

import reduction.registry
from reduction.registry import registry


def test_each_name_is_defined_once():
    names = Counter(
        name
        for module in pkgutil.iter_modules(reduction.registry.__path__)
        for name in getattr(
            importlib.import_module(f"reduction.registry.{module.name}"), "QUANTITIES", {}
        )
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_matplotlib_can_set_every_symbol():
    parser = MathTextParser("path")
    for entry in registry().values():
        assert parser.parse(f"${entry.symbol}$").width > 0
