"""Run logs and tables, written in known forms and read back."""

import openpyxl
import pytest
from text_forms import saved

import tanklab
from reduction.readers import read_table, read_text

LOG = [
    "file,breadth [mm],mass,note",
    "a.csv,500,8.25,Größe",
    "b.csv,750,9.5,",
    "007.csv,1250,10,x y",
]
TRUTH = {
    "file": ["a.csv", "b.csv", "007.csv"],
    "breadth [mm]": [500, 750, 1250],
    "mass": [8.25, 9.5, 10],
}
FORMS = {
    "plain": LOG,
    "tabs": [line.replace(",", "\t") for line in LOG],
    "decimal commas": [
        line.replace(",", ";").replace(".25", ",25").replace(".5", ",5") for line in LOG
    ],
    "title": ["Slit plates, May 2024", "", *LOG],
    "comments": ["# tank B", LOG[0], "# morning", *LOG[1:]],
    "empty rows": [LOG[0], ",,,", LOG[1], "", *LOG[2:], ",,,"],
    "trailing separators": [f"{line},," for line in LOG],
    "index": [f"{number or ''},{line}" for number, line in enumerate(LOG)],
    "round brackets": ["file , breadth (mm) , mass , note", *LOG[1:]],
    "row of units": ["file,breadth,mass,note", "-,mm,-,-", *LOG[1:]],
    "quoted": ['"' + line.replace(",", '","') + '"' for line in LOG],
    "excel's hint": ["sep=,", *LOG],
    "total": [*LOG, "Total,2500,27.75,"],
}


def check(frame):
    assert list(frame) == [*TRUTH, "note"] and frame["note"][0] == "Größe"
    assert {name: frame[name].tolist() for name in TRUTH} == TRUTH


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_every_form_is_the_plain_table(tmp_path, form, encoding):
    check(read_table(saved(tmp_path, FORMS[form], encoding)))


def test_as_text_a_number_has_a_point_and_a_name_keeps_its_zeros(tmp_path):
    frame = read_table(saved(tmp_path, ["file;run;mass", "a;007;8,25", "b;010;9,5 kg"]), text=True)
    assert frame.to_numpy().tolist() == [["a", "007", "8.25"], ["b", "010", "9.5 kg"]]


def test_a_row_that_is_left_out_is_noted(tmp_path):
    (note,) = read_table(saved(tmp_path, FORMS["total"])).attrs["notes"]
    assert "Line 5" in note


def test_a_workbook_with_a_cover_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Slit plates"])
    book.create_sheet("Empty")
    page = book.create_sheet("Runs")
    for row in [
        ["May"],
        [],
        LOG[0].split(","),
        *zip(*TRUTH.values(), ["Größe", None, "x"], strict=True),
    ]:
        page.append(row)
    book.save(path := tmp_path / "runs.xlsx")
    check(read_table(path))
    assert read_table(path, text=True)["mass"].tolist() == ["8.25", "9.5", "10"]


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ([], "empty"),
        ([*LOG, "c.csv,1,5,2,x"], "line 5 has 5 cells"),
        (["file,mass,mass", "a,1,2"], "two columns called 'mass'"),
        (["file;mass", "a;1,250", "b;2,500"], "line 2: '1,250' could be 1.250 or 1250"),
        (["file,note", 'a,"open', "b,x", "c,y"], "line 2.*quotation mark"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(tmp_path, lines, words):
    with pytest.raises(tanklab.TanklabError, match=words):
        read_table(saved(tmp_path, lines))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp932"])
def test_text_saved_by_notepad(tmp_path, encoding):
    lines = ['title = "水槽試験"\r', 'kind = "forced"\r']
    assert read_text(saved(tmp_path, lines, encoding)) == 'title = "水槽試験"\nkind = "forced"\n'
