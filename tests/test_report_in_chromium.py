"""The report of a simulated campaign with awkward names, read as a browser and a spreadsheet do."""

import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from browser import ask, chromium
from PIL import Image

import tanklab
from tanklab.report.build import write_report
from tanklab.report.digest import digests
from tanklab.report.page import page
from tanklab.simulate.forced import oscillate
from tanklab.simulate.rig import write_campaign, write_recording

TITLE = "</title><b id=x>50% & $5_a"
LABELS = ["=1+1", "</script><img id=x src=y>", r"_$\bad{$", "a#b~c^d"]
AMPLITUDES = np.linspace(0.03, 0.16, 14)
FLAGGED, FAILED = "run3", "gone"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder, rng, runs = tmp_path_factory.mktemp("report"), np.random.default_rng(9), []
    for number, amplitude in enumerate(AMPLITUDES):
        Cd = 8 * (2 * np.pi * amplitude / 0.5) ** (-1 / 3)
        frame = oscillate(rng, 1.0, Cd, amplitude, 1.5, rate=60, cycles=8).frame
        if f"run{number}" == FLAGGED:
            frame["Fz [N]"] *= -1
        write_recording(folder / f"run{number}.csv", frame)
        runs.append({"file": f"run{number}.csv", "plate": LABELS[number % 4]})
    runs.append({"file": f"{FAILED}.csv", "plate": "none"})
    settings = {"displacement": "z", "force": "Fz", "breadth": 0.5, "mass": 8, "mass_u": 0.1}
    write_campaign(
        folder, TITLE, "forced", settings, runs, [{"law": "plate-drag", "where": "Cd > 0"}]
    )
    with (folder / "campaign.toml").open("a") as file:
        file.write('[[figure]]\nx = "KC"\ny = "Cd"\ngroup = "plate"\nname = "../mine"\n')
        file.write('[[figure]]\nx = "KC"\ny = "Cdd"\n')
    return tanklab.run(folder, folder / "out", jobs=1, pictures=["run5"])


@pytest.fixture(scope="module")
def seen(study):
    script = """
      const ids = () => $$("table.runs tbody tr:not([hidden])").map((r) => r.cells[0].textContent);
      const set = (s, value) => {
        Object.assign($(s), { value }).dispatchEvent(new Event("input", { bubbles: true }));
      };
      const open = async (run) => {
        $$("table.runs td button").find((b) => b.textContent === run).click();
        const image = $("dialog img");
        const found = { open: $("dialog").open, text: $("dialog").textContent };
        if (image) {  // Chromium's virtual clock waits for a load, but not for decode()
          if (!image.complete) await new Promise((done) => { image.onload = done; });
          document.createElement("canvas").getContext("2d").drawImage(image, 0, 0);
          found.width = image.naturalWidth;
        }
        $("dialog").close();
        return found;
      };
      const seen = {
        title: document.title, sections: $$("section").map((s) => s.id),
        text: document.body.innerText,
        look: $$(".look").map((e) => e.innerText),
        widths: $$("figure img").map((i) => i.naturalWidth),
        labels: $$("table.runs tbody tr").map((r) => r.cells[2].textContent),
        links: $$("[src], [href]").map((e) => (e.src ?? e.getAttribute("href")).slice(0, 5)),
      };
      for (const run of ["run3", "run5", "run1", "gone"]) seen[run] = await open(run);
      const heading = $$("table.runs th").find((h) => h.textContent === "Cd");
      heading.click(); seen.up = ids();
      heading.click(); seen.down = ids();
      set("#filter", "=1+1"); seen.filtered = ids();
      set("#filter", ""); set("#status", "flagged"); seen.flagged = ids();
      seen.injected = $$("#x").length;
      return seen;"""
    return ask(study.report, script)


def test_what_matters_comes_first_and_needs_no_other_file(seen):
    order = ["constants", "figures", "look", "runs", "budget", "method", "provenance"]
    assert seen["sections"] == order
    assert len(seen["widths"]) >= 6
    assert min(seen["widths"]) > 900
    assert all(link.startswith(("#", "data:")) for link in seen["links"])
    for words in ("Simulated data", "published", "mass", "no column 'Cdd'", tanklab.__version__):
        assert words in seen["text"]


def test_doubtful_runs_are_listed_with_the_reason(seen):
    failed, flagged = seen["look"]
    assert re.search(f"{FAILED}.*No such file", failed, re.S)
    assert re.search(f"{FLAGGED}.*negative_drag", flagged, re.S)


def test_the_table_sorts_by_number_and_filters(seen, study):
    by_drag = list(study.table.dropna(subset="Cd").sort_values("Cd")["run"])
    assert seen["up"] == [*by_drag, FAILED]
    assert seen["down"] == [*reversed(by_drag), FAILED]
    assert sorted(seen["filtered"]) == ["run0", "run12", "run4", "run8"]
    assert seen["flagged"] == [FLAGGED]


def test_a_click_shows_the_picture_of_a_flagged_or_requested_run(seen, study):
    assert min(seen[FLAGGED]["width"], seen["run5"]["width"]) > 700
    assert study.load("run5").attrs["sha256"] in seen["run5"]["text"]
    assert "--pictures run1" in seen["run1"]["text"]
    assert seen[FAILED]["open"]
    assert "No such file" in seen[FAILED]["text"]


def test_text_stays_text_in_the_page(seen):
    assert seen["title"].startswith(TITLE)
    assert seen["labels"][:4] == LABELS
    assert seen["injected"] == 0


def test_it_prints_every_run_and_none_of_the_controls(study, tmp_path):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    chromium(study.report, f"--print-to-pdf={tmp_path / 'r.pdf'}")
    text = subprocess.check_output(["pdftotext", "-layout", tmp_path / "r.pdf", "-"], text=True)
    assert re.search(rf"{FLAGGED}\s+flagged.*negative_drag", text.split("\nRuns\n")[-1], re.S)
    assert "run13" in text
    assert "Click a heading" not in text


def test_a_thousand_flagged_runs_stay_under_20_mb(study, tmp_path):
    (flagged,) = (run for run in digests(study) if run.run == FLAGGED)
    runs = [replace(flagged, run=f"r{number}") for number in range(1000)]
    png = (study.folder / "pictures" / f"{FLAGGED}.png").read_bytes()
    report = tmp_path / "report.html"
    report.write_text(page(study, runs, [], {run.run: png for run in runs}, []), "utf-8")
    assert 15e6 < report.stat().st_size < 20e6
    script = """$$("table.runs td button")[999].click();
      return [$$("table.runs tbody tr").length, $("dialog img").getAttribute("src")];"""
    assert ask(report, script) == [1000, "pictures/r999.png"]


def test_each_figure_has_three_formats_and_its_numbers(study):
    figures = study.folder / "figures"
    stems = {path.stem for path in figures.iterdir()}
    assert {"Ca-KC", "Cd-KC", "higher-harmonics", "forced-run"} < stems
    assert {p.name for p in figures.iterdir()} == {
        f"{stem}.{ending}" for stem in stems for ending in ("pdf", "svg", "png", "csv")
    }
    assert Image.open(figures / "Ca-KC.png").width == 3.4 * 300
    assert "simulated data" in (figures / "Ca-KC.svg").read_text("utf-8")
    (mine,) = figures.glob("*mine*.csv")
    shown = pd.read_csv(mine).query("series != 'flagged'").sort_values("x")
    table = study.table.dropna(subset="Cd").sort_values("KC")
    expected = table[["KC", "Cd", "Cd_lo", "Cd_hi"]]
    np.testing.assert_allclose(shown[["x", "y", "y_lo", "y_hi"]], expected, rtol=1e-7)
    assert set(shown["series"]) == {"'=1+1", *LABELS[1:]}


def test_the_workbook_has_no_formula_and_rounds_to_the_uncertainty(study):
    sheet = openpyxl.load_workbook(study.folder / "tables" / "results.xlsx")["forced"]
    assert all(cell.data_type != "f" for row in sheet for cell in row)
    table = pd.DataFrame(list(sheet.values)[2:], columns=list(sheet.values)[1])
    assert list(table["plate"][:4]) == LABELS
    exact, rounded = study.table.iloc[0], table.iloc[0]
    assert rounded["Cd_u"] == float(f"{exact['Cd_u']:.2g}")
    assert 0 < abs(rounded["Cd"] - exact["Cd"]) < 0.05 * exact["Cd_u"]


def test_latex_escapes_the_title(study):
    text = (study.folder / "tables" / "forced.tex").read_text("utf-8")
    assert r"\textless{}b id=x\textgreater{}50\% \& \$5\_a" in text
    assert re.search(r"run0 & ok & .*\$[\d.]+ \\pm [\d.]+\$", text)


def test_a_new_report_removes_its_own_leftovers_alone(study, tmp_path):
    shutil.copytree(study.folder, tmp_path, dirs_exist_ok=True)
    (tmp_path / "figures" / "notes.txt").write_text("mine")
    (tmp_path / "figures" / "Cd-KC.svg").write_text("edited by me")
    nothing = replace(study, folder=tmp_path, table=study.table[:0], fits=[], figures=[])
    assert write_report(nothing) == []
    assert {p.name for p in (tmp_path / "figures").iterdir()} == {"notes.txt", "Cd-KC.svg"}
    assert not any((tmp_path / "pictures").iterdir())
