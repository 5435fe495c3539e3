"""tanklab predict"""

import argparse
import sys
import textwrap
from typing import Any

from reduction.models import MODELS, get_model
from tanklab.cli.arguments import add_keys, extend_help, parse_keys, print_json


def configure(parser: argparse.ArgumentParser) -> None:
    about = "a law, a model or a fits.json; without one, they are listed"
    parser.add_argument("model", metavar="MODEL", nargs="?", help=about)
    add_keys(parser, "inputs")
    parser.add_argument("--fit", metavar="PATH", help="use the refit in this fits.json or folder")
    extend_help(parser, _inputs_help)


def _inputs_help() -> str:
    from tanklab.report.text import keys_help

    if named := [word for word in sys.argv if word in MODELS]:
        return f"inputs of {named[0]}:\n{keys_help(get_model(named[0]).inputs)}"
    catalogue = _catalogue()
    named = [word for word in sys.argv if word in catalogue["laws"]]
    if named:
        return _listing({"laws": {named[0]: catalogue["laws"][named[0]]}})
    return f"{_listing(catalogue)}\n\ntanklab predict MODEL --help lists that model's inputs."


def _catalogue() -> dict[str, dict[str, Any]]:
    """Every law and model, with its source and range."""
    from fitting.laws import laws
    from tanklab.report.fit_text import law_facts

    models = {}
    for name, about in MODELS.items():
        model = get_model(name)
        needs = [key for key, field in model.inputs.model_fields.items() if field.is_required()]
        facts = {"needs": ", ".join(needs), "range": model.valid, "source": model.source}
        models[name] = {"gives": about} | facts
    return {"laws": {name: law_facts(law) for name, law in laws().items()}, "models": models}


def _listing(catalogue: dict[str, dict[str, Any]]) -> str:
    blocks = []
    for title, entries in catalogue.items():
        blocks.append(f"{title}:")
        for name, facts in entries.items():
            lines = (
                textwrap.fill(
                    text, 100, initial_indent=f"    {key:<11}", subsequent_indent=" " * 15
                )
                for key, text in facts.items()
                if text
            )
            blocks.append("\n".join([f"  {name}", *lines]))
    return "\n\n".join(blocks)


def main(args: argparse.Namespace) -> int:
    from reduction.errors import SettingsError
    from reduction.result import to_dict
    from tanklab.laws import predict
    from tanklab.report.text import result_text

    words = [*filter(None, [args.model]), *args.keys]
    if not words and not args.fit:
        print_json(_catalogue()) if args.json else print(_listing(_catalogue()))
        return 0
    if args.fit and (not words or "=" in words[0]):  # the only fit in the file
        words, args.fit = [args.fit, *words], None
    keys = parse_keys(words[1:])
    if args.fit and "fit" in keys:
        raise SettingsError("fit= and --fit are both given")
    result = predict(words[0], **{"fit": args.fit} | keys)
    if args.json:
        print_json(to_dict(result))
    else:
        print(result_text(result))
    return 0
