from collections import Counter

import numpy as np
import oracles
import pytest
from scipy import stats

from ctrepro.engines.draws import hypergeometric
from ctrepro.engines.reference import Margins


@pytest.mark.parametrize("shape", [(3, 3), (2, 2, 3)])
def test_listing_and_sampling_follow_the_conditional_law(shape):
    rng = np.random.default_rng(0)
    table = oracles.random_table(rng, shape, 7)
    law, reference = oracles.conditional_law(table, oracles.one_way_margins), Margins.of(table)
    listed = np.concatenate(list(reference.tables()))
    keys = [tuple(t.ravel().tolist()) for t in listed]
    assert sorted(keys) == sorted(law)
    chances = [float(law[key]) for key in keys]
    assert np.exp(reference.log_probability(listed)) == pytest.approx(chances, rel=1e-12)
    drawn = Counter(map(tuple, reference.sample(50_000, rng).reshape(50_000, -1).tolist()))
    assert set(drawn) <= set(law)
    assert stats.chisquare([drawn[key] for key in keys], 50_000 * np.array(chances)).pvalue > 1e-4


@pytest.mark.parametrize("case", [(3 * 10**11, 5 * 10**11, 10**11), (12, 10**10, 4 * 10**9)])
def test_hypergeometric_draws_past_numpys_limit(case):
    good, bad, draws = case
    x = hypergeometric(*(np.full(40_000, k) for k in case), np.random.default_rng(0))
    n = good + bad
    variance = draws * good * bad * (n - draws) / (n * n * (n - 1))
    assert abs(x.mean() - draws * good / n) < 4 * np.sqrt(variance / len(x))
    assert x.var() == pytest.approx(variance, rel=0.03)


@pytest.mark.parametrize(
    "table",
    [
        [[1, 0, 0, 0], [0, 2, 0, 1], [0, 0, 1, 0], [1, 0, 0, 0]],  # sparse: shuffled
        [[2, 3, 5], [1, 0, 1]],  # cell by cell, in scipy
        [[19, 1, 0], [0, 1, 1], [2, 0, 12]],
        [[500, 400], [450, 520]],
        [[4 * 10**9, 10**10, 2 * 10**9], [2, 1, 3]],  # cell by cell, here
    ],
)
def test_each_two_way_sampler_follows_the_conditional_law(table):
    reference, size = Margins.of(np.array(table)), 100_000
    listed = np.concatenate(list(reference.tables()))
    tables = reference.sample(size, np.random.default_rng(0))
    assert tables.dtype == np.int64
    drawn = Counter(map(bytes, tables))
    counts = np.array([drawn[bytes(t)] for t in listed])
    assert counts.sum() == size
    expected = size * reference.weights(listed)
    common = expected > 5
    pearson = ((counts - expected)[common] ** 2 / expected[common]).sum()
    assert stats.chi2.sf(pearson, common.sum() - 1) > 1e-4
