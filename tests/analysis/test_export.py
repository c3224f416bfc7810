import csv
import io
import json

from support.program import screenmap, survey


def test_labels_stay_text_in_a_spreadsheet():
    labels = ["=1+1", "@sum", 'a, "b"', "$5 or $6", "two\nlines", "-0.5"]
    path = survey(json.dumps({"tables": [[{"name": label, "delta_c": 1} for label in labels]]}))
    rows = csv.DictReader(io.StringIO(screenmap("export", path).stdout))
    assert [row["name"] for row in rows] == ["'=1+1", "'@sum", *labels[2:]]


def test_numbers_are_exported_in_full_and_codes_as_words():
    path = survey("parameters: {alpha_B: 0.30000000000000004, Gamma: [1, -1], delta_c: 1}")
    solved, unstable = csv.DictReader(io.StringIO(screenmap("export", path).stdout))
    assert float(solved["alpha_B"]) == 0.1 + 0.2
    assert (solved["status"], unstable["status"]) == ("solved", "gradient_unstable")
    assert unstable["force_ratio"] == "nan"
