"""The manual's examples run, its tables are fresh and its links lead somewhere."""

import os
import re
import runpy
import shlex
import shutil
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import tanklab
from reduction.experiments import KINDS

ROOT = Path(__file__).resolve().parent.parent
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text("utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}
# A block of any language that follows <!-- file: PATH --> is saved there.
BLOCK = re.compile(r"^(?:<!-- file: (\S+) -->\n)?```(\w*)\n(.*?)^```", re.M | re.S)
WITH_EXAMPLES = [name for name, text in PAGES.items() if re.search("```(console|python)", text)]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    if made := os.environ.get("TANKLAB_TEST_DEMO"):
        return Path(made)
    tanklab.demo(folder := tmp_path_factory.mktemp("demo"))
    return folder


def test_the_demo_has_every_kind_and_marks_what_is_simulated(demo):
    studies = [tanklab.open_study(report.parent) for report in demo.glob("*/report.html")]
    assert {kind for study in studies for kind in study.table["kind"]} >= {*KINDS} - {"harmonics"}
    for study in studies:
        page = (study.folder / "report.html").read_text("utf-8")
        assert not study.failed
        assert "not drawn" not in page
        assert ("Simulated data." in page) == (study.folder.name != "plate-impact")


def test_the_manual_names_every_figure_of_the_kinds(demo):
    manual = "".join(PAGES.values())
    stems = {path.stem for path in demo.glob("*/figures/*.pdf")}
    own = {stem for stem in stems if not re.match(r"fit-|\w+-run$", stem)}
    assert len(own) > 40
    assert [
        s for s in own if f"`{s}`" not in manual and f"`{s.rsplit('-', 1)[0]}-" not in manual
    ] == []


@pytest.mark.parametrize("page", WITH_EXAMPLES)
def test_examples_run(page, demo, cli, tmp_path, monkeypatch):
    shutil.copytree(demo, tmp_path / "tanklab-demo", ignore=shutil.ignore_patterns("figures"))
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for file, language, text in BLOCK.findall(PAGES[page]):
        if file:
            Path(file).write_text(text, "utf-8")
        elif language == "python":
            exec(compile(text, page, "exec"), names)
            plt.close("all")
        elif language == "console":
            for line in re.findall(r"^\$ tanklab (.*)", text.replace("\\\n", " "), re.M):
                outcome = cli(*shlex.split(line, comments=True))
                assert outcome.status == 0, (line, outcome)


@pytest.mark.parametrize("page", PAGES)
def test_tables_of_keys_are_fresh(page):
    refreshed = runpy.run_path(str(ROOT / "scripts" / "docs_tables.py"))["refreshed"]
    assert refreshed(PAGES[page]) == PAGES[page], "run python scripts/docs_tables.py"


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", PAGES[page]):
        target = (ROOT / page).parent / file if file else ROOT / page
        assert target.exists(), file
        if anchor:
            heads = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in heads]


def test_the_public_names_are_those_listed():
    table = PAGES["docs/python.md"].split("| `tanklab.` |")[1].split("\n\n")[0]
    assert sorted(re.findall(r"^\| `(\w+)", table, re.M)) == sorted(tanklab.__all__)
    assert all(getattr(tanklab, name) for name in tanklab.__all__)


def test_every_flag_is_in_the_manual():
    source = "".join(
        path.read_text("utf-8")
        for package in ("tanklab", "fitting", "reduction")
        for path in (ROOT / package).rglob("*.py")
    )
    codes = set(re.findall(r'\b[Ff]lag\(\s*"(\w+)",', source))
    manual = "".join(PAGES.values())
    assert len(codes) > 50
    assert sorted(code for code in codes if f"`{code}`" not in manual) == []
