"""Scores, and a user's function, refer to the table as the user gave it."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import oracles
import pandas as pd
import pytest

import ctrepro as ct
from ctrepro.engines import choice, plain

DOSES = ct.Table([[8, 2], [5, 5], [2, 8]], ["Dose", "Ill"], [["low", "mid", "high"], ["no", "yes"]])
SHUFFLED = {"high": 3, "low": 1, "mid": 2}


def trend(table, scores, **options):
    return ct.independence_test(table, statistic="linear_by_linear", scores=scores, **options)


@pytest.mark.parametrize(
    "scores",
    [
        (pd.Series(SHUFFLED), None),
        (SHUFFLED, {"yes": 2, "no": 1}),
        (pd.Series([1, 2, 3]), [1, 2]),
        {"Dose": SHUFFLED},
        {"Ill": [1, 2], "Dose": pd.Series(SHUFFLED)},
    ],
)
def test_scores_are_matched_by_label(scores):
    assert trend(DOSES, scores) == trend(DOSES, None)
    assert trend(DOSES, scores).pvalue == pytest.approx(0.01344, abs=5e-6)


@pytest.mark.parametrize("labels", [(1, 2, 3), (10, 20, 30)])
@pytest.mark.parametrize("in_table, in_option", [(int, str), (str, int)])
def test_a_number_and_its_text_are_one_label(labels, in_table, in_option):
    levels, keys = list(map(in_table, labels)), [in_option(labels[k]) for k in (2, 0, 1)]
    doses = ct.Table(DOSES.counts, levels=[levels, ["no", "yes"]])
    assert trend(doses, (dict(zip(keys, [3, 1, 2])), None)).pvalue == trend(DOSES, None).pvalue

    fit = ct.goodness_of_fit_test(ct.Table([2, 3, 15], levels=[levels]), dict(zip(keys, [7, 1, 2])))
    assert fit.pvalue == ct.goodness_of_fit_test([2, 3, 15], [1, 2, 7]).pvalue

    counts = ct.Table([[0, 0, 3, 1], [2, 0, 0, 4], [0, 5, 0, 2]], levels=[levels, "abcd"])
    mask = np.eye(3, 4, dtype=bool)
    frame = pd.DataFrame(mask[[2, 0, 1]], keys, list("abcd"))
    by_label, by_place = (ct.independence_test(counts, impossible=x) for x in (frame, mask))
    assert by_label == by_place


def test_unnamed_levels_of_a_mask_keep_their_order_beside_a_named_one():
    counts = np.array([[[3, 0], [0, 2]], [[1, 4], [5, 1]]])
    mask = np.zeros(counts.shape, dtype=bool)
    mask[0, 0, 1] = True
    index = pd.MultiIndex.from_product([[1, 2]] * 3, names=[None, None, "A"])
    marks = pd.Series(np.moveaxis(mask, 0, 2).ravel(), index)
    by_label, by_place = (ct.independence_test(counts, impossible=x) for x in (marks, mask))
    assert by_label == by_place


@pytest.mark.parametrize(
    "scores, words",
    [
        (({"high": 3, "low": 1, "middle": 2}, None), "scores for Dose is labelled.*'middle'"),
        ((pd.Series([1, 2, 3], ["low", "low", "high"]), None), "labelled"),
        (SHUFFLED, "pair.*Dose and Ill"),
        (([1, 1, 1], None), "all equal"),
        (([1, 2, np.inf], None), "finite"),
    ],
)
def test_scores_that_do_not_fit(scores, words):
    with pytest.raises(ct.OptionError, match=words):
        trend(DOSES, scores)


@pytest.mark.parametrize(
    "rows",
    [
        [2020.1, 2020.2, 2020.3],
        np.array([2020.1, 2020.2, 2020.3], dtype=np.float32),
        [Decimal("2020.1"), Decimal("2020.2"), Decimal("2020.3")],
        [Fraction(1, 3), Fraction(2, 3), 1],
        [10**30 + 1, 10**30 + 2, 10**30 + 3],
    ],
)
def test_evenly_spaced_scores_keep_their_ties(rows):
    assert trend([[0, 3], [2, 1], [1, 2]], (rows, None)).pvalue == pytest.approx(2 / 3)


@pytest.mark.parametrize("small", [0, choice.SMALL])
@pytest.mark.parametrize(
    "shift, scale",
    [(2020, 0.1), (1e9, 1 / 3), (-np.pi, np.e), (1e15, 1), (0, 1e200), (7e200, 1e200), (0, 1e-200)],
)
def test_shifting_or_scaling_scores_changes_no_p_value(monkeypatch, shift, scale, small):
    monkeypatch.setattr(choice, "SMALL", small)
    rng = np.random.default_rng(0)
    for shape, n in [((2, 2), 12), ((3, 2), 12), ((3, 4), 14), ((5, 3), 12)]:
        table = oracles.random_table(rng, shape, n)
        scores = [rng.permutation(7)[:size] for size in shape]
        moved = [shift + scale * x for x in scores]
        for options in {}, {"alternative": "less"}, {"method": "monte_carlo", "n_resamples": 200}:
            want, got = (trend(table, x, rng=0, **options) for x in (scores, moved))
            assert (got.pvalue, got.pvalue_strict) == pytest.approx(
                (want.pvalue, want.pvalue_strict)
            )
        want, got = (trend(table, x, method="asymptotic").pvalue for x in (scores, moved))
        assert got == pytest.approx(want, rel=1e-5)


def test_scores_that_nearly_tie_do_not():
    table, rows = [[0, 3], [2, 1], [1, 2]], [1, 2, Fraction("3.000000001")]
    want = plain.exact_test(table, lambda t: sum(u * row[1] for u, row in zip(rows, t)))
    result = trend(table, ([1, 2, 3.000000001], None), alternative="greater")
    assert (result.pvalue, result.pvalue_strict) == pytest.approx(want)


def test_the_null_distribution_has_the_scores_of_the_test():
    table = [[3, 1], [0, 0], [1, 1], [1, 3]]
    assert trend(table, None).statistic == 42
    for scores in None, ([0, 9, 1, 7], [2, 5]):
        test = trend(table, scores, alternative="greater")
        values, chances = ct.null_distribution(table, statistic="linear_by_linear", scores=scores)
        assert abs(values - test.statistic).min() < 1e-12
        assert chances[values > test.statistic - 1e-9].sum() == pytest.approx(test.pvalue)


def test_a_function_sees_the_empty_levels():
    table = [[0, 0, 0], [1, 4, 2], [3, 2, 5]]

    def corner(t):
        assert t.shape == (3, 3)
        return t[1, 0]

    assert ct.independence_test(table, statistic=corner).pvalue == pytest.approx(31 / 34)
    assert ct.loglinear_test(table, "A:B", statistic=corner).pvalue == pytest.approx(31 / 34)
    drawn = ct.independence_test(
        table, statistic=corner, method="monte_carlo", rng=0, n_resamples=999
    )
    assert abs(drawn.pvalue - 31 / 34) < 4 * drawn.standard_error
    assert ct.null_distribution(table, statistic=corner).probabilities[0] == pytest.approx(3 / 34)
    fit = ct.goodness_of_fit_test([0, 3, 1], [0, 1, 1], statistic=lambda x: x[1])
    assert (fit.statistic, fit.pvalue) == pytest.approx((3, 5 / 16))


def test_a_function_that_cancels_to_zero_is_warned_of_lost_ties():
    def gap(table):
        return table[0] @ [0.1, 0.2, 0.3, 0.4] - table[1] @ [0.1, 0.2, 0.3, 0.4]

    def whole(table):
        return np.subtract(*table) @ [1, 2, 3, 4]

    table = [[1, 2, 2, 1], [2, 1, 1, 2]]
    assert "break ties" in repr(ct.independence_test(table, statistic=gap))
    assert "break ties" not in repr(ct.independence_test(table, statistic=whole))
    assert "break ties" not in repr(ct.independence_test([[1, 2, 2, 2], table[1]], statistic=gap))
    rounded = ct.independence_test(table, statistic=lambda table: round(gap(table), 9))
    assert rounded.pvalue == pytest.approx(float(plain.exact_test(table, whole)[0]), rel=1e-12)
