"""Scatter diagrams as lists and as matrices. All are synthetic."""

import numpy as np
import pandas as pd
import pytest

import xpalm

pytestmark = pytest.mark.filterwarnings("error::xpalm.PalmWarning")

STATES = [(1.5, 7, 0.4), (2.5, 9, 0.3), (4.5, 11, 0.2), (8.5, 13, 0.1)]
WEIGHTED, ALIKE = [3.1, 9], [4.25, 10]


def listed(header, row):
    rows = (row.format(n=n, hs=hs, tp=tp, p=p, d=350 - 110 * n) for n, (hs, tp, p) in enumerate(STATES))
    return "\n".join([header, *rows]) + "\n"


def means(shares):
    return pytest.approx([float((shares * shares[dim]).sum()) for dim in shares.dims])


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("Case,Hs,Tp,Probability", "{n},{hs},{tp},{p}", WEIGHTED),
        ("Hs,Tp,Dir,Probability", "{hs},{tp},270,{p}", WEIGHTED),
        (",Hm0,weight,Tp,Power", "{n},{hs},{p},{tp},{d}", WEIGHTED),
        ("Tp,Hs,Andel", "{tp},{hs},{p}", WEIGHTED),
        ("Hs,Tp", "{hs},{tp}", ALIKE),
        ("Hs,Tp,Dir", "{hs},{tp},{d}", ALIKE),
        ("hour,Hs,Tp", "{n},{hs},{tp}", ALIKE),
        ("No,Hs,Tp", "{n},{hs},{tp}", ALIKE),
    ],
)
def test_a_list_is_no_matrix_and_only_a_count_weighs(written, header, row, expected):
    assert means(xpalm.open_scatter(written(listed(header, row)))) == expected


def test_what_could_be_a_count_is_never_skipped(written):
    path = written(listed("Hs,Tp,Dir,Foo", "{hs},{tp},270,{d}"))
    with pytest.raises(xpalm.ArgumentError, match=r"'Foo' is not understood.*columns=\{'weight': 'Foo'\}"):
        xpalm.open_scatter(path)
    assert means(xpalm.open_scatter(path, columns={"weight": None})) == ALIKE
    weighed = np.average(np.array(STATES)[:, :2], axis=0, weights=[350, 240, 130, 20])
    assert means(xpalm.open_scatter(path, columns={"weight": "Foo"})) == list(weighed)


def test_a_list_without_a_header_needs_its_columns_numbered(written):
    path = written(listed("", "{hs},{tp},{p}"))
    with pytest.raises(xpalm.ArgumentError, match="no header"):
        xpalm.open_scatter(path, "tp")
    assert means(xpalm.open_scatter(path, columns={"hs": 1, "tp": 2, "weight": 3})) == WEIGHTED


def test_totals_in_the_labels(written):
    text = "HS/TP,6-7 | 60.00%,7-8 | 40.00%\n02.0-03.0 | 30.00%,10,20\n01.0-02.0 | 70.00%,50,20\n"
    assert means(xpalm.open_scatter(written(text))) == [1.8, 6.9]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Hs \\ Tp,7,9,Total\n1,10,20,30\n2,30,40,50\n", "totals in 'Total' and the sums of their rows disagree"),
        ("Hs \\ Tp,7,9\n1,10,20\n2,30,40\nTotal,40,90\n", "totals on line 4 and the sums of their columns disagree"),
        ("Hs,Tp,Percent\n1,7,40\n2,9,30\n", "'Percent' add up to 70"),
        ("Hs,Tp,Count\n7,1.5,40\n9,2.5,30\n", "'Hs' and the periods in 'Tp' disagree"),
    ],
)
def test_what_a_diagram_says_twice_is_checked(written, text, said):
    with pytest.warns(xpalm.PalmWarning, match=said):
        xpalm.open_scatter(written(text))


def test_a_long_list_is_binned_and_keeps_its_means(tmp_path):
    rng = np.random.default_rng(0)
    hs = 0.5 + 2.5 * rng.weibull(1.5, 30_000)
    states = pd.DataFrame({"Hs": hs, "Tp": 4.5 * hs**0.5 + rng.uniform(1, 3, hs.size)})
    for table in (states, states.assign(Count=1)):
        table.to_csv(tmp_path / "list.csv", index=False)
        shares = xpalm.open_scatter(tmp_path / "list.csv")
        assert max(shares.shape) <= 41
        assert "30,000 sea states are binned" in shares.source_notes
        found = [(shares * shares[dim]).sum() for dim in shares.dims]
        np.testing.assert_allclose(found, states.mean(), rtol=0.002)


@pytest.mark.parametrize(
    "text",
    [
        "Hs/Tp,6-8,8-10\n0-2 | 90%,60,30\n2-4 | 9.99%,4,5.99\n4-6 | 0.01%,0,0\n",
        "Hs/Tp,6-8,8-10,Sum\n0-2,60,30,90\n2-4,4,5.99,9.99\n4-6,0,0,0.01\n",
        "Tp \\ Hs,0-2,2-4,4-6\n6-8,60,4,0\n8-10,30,5.99,0\nSum,90,9.99,0.01\n",
    ],
)
def test_high_seas_that_only_the_totals_hold_are_told_of(written, text):
    with pytest.warns(xpalm.PalmWarning, match="Hs up to 5 m that the cells lack"):
        xpalm.open_scatter(written(text))
