"""Real loggers' files, against the values that a reference reader found in them."""

import json
import re

import pytest
from conftest import SHARED

EXPECTED = SHARED / "formats" / "expected.json"
ABSENT = [{"file": "absent"}]  # one case, so that the `shared` fixture can say why it is skipped
ENTRIES = json.loads(EXPECTED.read_text("utf-8")) if EXPECTED.exists() else ABSENT
UNNAMED = ("col0", "col1", "data")  # the reference's names for channels that have none


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry["file"])
def test_inspect_finds_what_the_reference_found(cli, shared, entry):
    if entry["file"].startswith("dewesoft"):
        pytest.importorskip("dwdatareader")
    channels = cli("inspect", shared / "formats" / entry["file"], "--json").json["channels"]
    found = {channel["name"]: channel for channel in channels}
    found |= dict(zip([n for n in entry["channels"] if n in UNNAMED], channels, strict=False))
    assert set(entry["channels"]) <= set(found)
    checked = found[entry["check_channel"]]
    assert checked["samples"] == entry["samples"]
    for ours, theirs in (("rate", "rate_hz"), ("first", "first"), ("mean", "mean")):
        assert checked[ours] == (entry[theirs] and pytest.approx(entry[theirs], rel=1e-6))
    if entry["units"]:
        assert [found[name]["unit"] for name in entry["channels"]] == entry["units"]


def test_a_file_with_no_clock_asks_for_the_rate(cli, shared):
    path = shared / "formats/tank_text/jsce_Data_W-2_a.txt"
    assert cli("inspect", path, "--json").codes == {"no_rate"}
    assert "rate=" in cli("reduce", "harmonics", path, "signal=ch1").error
    assert cli("inspect", path, "rate=10", "--json").json["channels"][1]["rate"] == 10


def test_blanks_inside_names_and_between_them(cli, shared):
    path = shared / "data/impact-pressure/test_case_2_exp_data.dat"
    channels = cli("inspect", path, "--json").json["channels"]
    assert (channels[0]["name"], channels[0]["unit"], len(channels)) == ("P1", "Pa", 12)
    assert channels[0]["max"] == pytest.approx(11240, rel=1e-3)


@pytest.mark.parametrize(
    ("file", "encoding"),
    [
        ("formats/keyence/nr500_instron.csv", "cp932"),
        ("formats/yokogawa/dlm4000_scope.csv", "ascii"),
        ("formats/qualisys/swing_6D.tsv", "ascii"),
        ("data/roll-decay/model_test_21337.csv", "ascii"),
    ],
)
def test_a_real_file_saved_again_in_another_locale(cli, shared, tmp_path, file, encoding):
    text = (shared / file).read_text(encoding)
    text = re.sub(r"(?<=\d)\.(?=\d)", ",", text.replace("\t" if "\t" in text else ",", ";"))
    (copy := tmp_path / "copy.txt").write_text(text, "utf-16", newline="\r\n")
    assert cli("inspect", copy, "--json").json == cli("inspect", shared / file, "--json").json
