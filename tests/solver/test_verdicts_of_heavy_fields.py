"""Campaigns over the couplings and ranges of laboratory tests. Each theory's energy is bounded below."""

import numpy as np
import pytest
from support import program

SOLVED = 1

STRONG_CHAMELEONS = """theory: chameleon
parameters:
  Lambda: {from: 1e-3 eV, to: 10 eV, count: 5, scale: log}
  beta: {from: 1, to: 1e18, count: 19, scale: log}
tests: [cassini]
"""
SHORT_SYMMETRONS = """theory: symmetron
parameters:
  beta: {from: 0.1, to: 1e5, scale: log}
  a_ssb: {from: 1e-4, to: 1e-2, scale: log}
  range: {from: 0.1 cm, to: 1 km, scale: log}
tests: [galaxy_lens, cluster]
sobol: {count: 128, seed: 4}
"""
ONE_SYMMETRON = """theory: symmetron
parameters: {beta: 26005.38701232624, a_ssb: 0.0008748311270315505, range: 4.24862423881143e-22}
tests: [cluster]
"""


@pytest.mark.parametrize(
    "campaign", [STRONG_CHAMELEONS, SHORT_SYMMETRONS, ONE_SYMMETRON], ids=["chameleons", "symmetrons", "one"]
)
def test_every_point_is_solved_and_judged_alike_whatever_is_stored(campaign):
    stored = program.read_group(program.survey(campaign, "stored"))
    bare = program.read_group(program.survey(campaign + "profiles: false\n", "bare"))
    assert np.all(stored["status"] == SOLVED)
    assert np.all(bare["status"] == SOLVED)
    np.testing.assert_array_equal(stored["test_result"], bare["test_result"])
    if "symmetron" in campaign:
        assert np.all(bare["viable"] == 1)
