import numpy as np
import pytest
from scipy.special import digamma

from rdmm.fitting.em.degrees import update_nu


def test_nu_solves_its_equation_within_the_bounds():
    nu = np.array([1.0, 2.5, 4.0, 30.0, 900.0])
    found = update_nu(np.log(nu / 2) - digamma(nu / 2), (2.05, 200))
    assert found == pytest.approx([2.05, 2.5, 4.0, 30.0, 200], rel=1e-6)
