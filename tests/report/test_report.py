"""`analyze`: its figures agree with peers, and each kind of table gets its papers."""

import json

import numpy as np
import pytest
from scipy.stats.contingency import association, odds_ratio

import ctrepro as ct


@pytest.mark.parametrize(
    "table",
    [
        [[9, 3], [4, 8]],
        [[0, 5], [4, 3]],
        [[7, 0], [0, 2]],
        [[1, 900], [1, 1]],
        [[410, 980], [530, 900]],
    ],
)
def test_effect_sizes_agree_with_scipy(table):
    size, peer = ct.analyze(table).to_dict()["effect_size"], odds_ratio(table)
    ours = [float(x) for x in (size["odds_ratio"], *size["odds_ratio_interval"])]
    assert ours == pytest.approx([peer.statistic, *peer.confidence_interval()], rel=1e-6)
    assert size["cramers_v"] == pytest.approx(association(table))


def test_the_odds_ratio_of_a_vast_table_has_woolfs_interval():
    table = np.array([[41, 98], [53, 90]]) * 10**7
    limits = ct.analyze(table).to_dict()["effect_size"]["odds_ratio_interval"]
    woolf = np.log(41 * 90 / 98 / 53) + np.array([-1, 1]) * 1.959964 * np.sqrt((1 / table).sum())
    assert np.log(limits) == pytest.approx(woolf, abs=1e-7)


@pytest.mark.parametrize("shape", [(4,), (3, 4), (2, 3, 2)])
def test_adjusted_residuals_have_unit_variance(shape):
    from ctrepro.inference.association import adjusted_residuals
    from ctrepro.inference.hypothesis import usual_hypothesis

    rng = np.random.default_rng(0)
    reference = usual_hypothesis(rng.integers(50, 500, shape), None).reference
    z = [adjusted_residuals(t, reference.expected) for t in reference.sample(4000, rng)]
    assert np.std(z, axis=0) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(
    "table, papers",
    [
        (ct.datasets.mendel(), ["Mielke"]),
        (ct.datasets.eye_hair(), ["Agresti", "Mielke", "Diaconis"]),
        (ct.datasets.bartlett(), ["Mielke", "Shaffer", "Roy"]),
    ],
)
def test_each_kind_of_table_gets_its_papers(table, papers):
    report = ct.analyze(table)
    for form in (repr(report), report._repr_html_()):
        assert all(paper in form for paper in papers) and "very strong evidence" in form
    assert repr(report) == repr(ct.analyze(table)) and len(report.figures()) == (
        5 if table.ndim == 3 else 2
    )
    assert (
        json.loads(json.dumps(report.to_dict(), allow_nan=False))["test"]["pvalue"]
        == report.test.pvalue
    )


def test_a_factor_with_one_level_takes_no_part():
    assert ct.analyze([[[9, 1], [1, 9]]]).test == ct.analyze([[9, 1], [1, 9]]).test


def test_labels_stay_text():
    table = ct.Table([[9, 3], [2, 8]], ["<i>x", "$y^$"], [["<b>", "$5-$10"], ["a$_$", "&"]])
    report = ct.analyze(table)
    html = report._repr_html_()  # which draws the figures, and would fail on TeX
    assert "<b>" not in html and "<i>x" not in html and "$5" not in html
    assert "$5-$10" in [label.get_text() for label in report.figures()[1].axes[0].get_yticklabels()]
