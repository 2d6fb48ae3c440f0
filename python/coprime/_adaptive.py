# SPDX-License-Identifier: GPL-3.0-or-later
"""The adaptive method: Gaussian maximum likelihood with a smoothness prior that it learns.

The prior is a spring between the log levels of adjacent bins. docs/methods.md explains it, and
`reference.unfolder` is the same algorithm without the shortcuts.
"""

import numpy as np
from scipy.linalg.lapack import dptsv
from scipy.ndimage import maximum_filter1d, median_filter, uniform_filter1d

from ._aliasing import Aliasing
from ._arrays import Complexes, Reals

LOADING = 1e-6  # covers the rounding of complex64 input
WARM_UP = 4  # plain steps on soft springs
ITERATIONS = 16  # then these, with momentum and learning
MOMENTUM = 0.85
LARGEST_STEP = 3.0  # in nepers
BINS_PER_LOOK = 2.5  # the window makes about this many adjacent bins one observation
NEIGHBOURHOOD = 21  # bins
TONE_EVIDENCE = 11.0  # twice the log-likelihood ratio at which a bin is left unsmoothed
SLACK = 0.1  # the stiffness of the springs around such a bin


def adaptive(aliasing: Aliasing, measured: Complexes, segments: int) -> Reals:
    size = measured.shape[1]
    scale = np.einsum("fkk->", measured).real / (size * len(measured))
    if not scale > 0:
        return np.zeros(aliasing.period * len(measured))
    measured, power = _condition(measured / scale)
    lowest = np.log(aliasing.per_bin(power) * LOADING / (2 * aliasing.period))
    highest = np.log(aliasing.per_bin(power) * 10)

    def bounded(level: Reals) -> Reals:
        return np.minimum(np.maximum(level, lowest), highest)

    level = previous = np.log(_capon(aliasing, measured, segments))
    springs = np.ones(len(level) - 1)
    trusted = float(segments)
    for iteration in range(-WARM_UP, ITERATIONS):
        learning = iteration >= 0
        ahead = bounded(level + MOMENTUM * (level - previous) if learning else level)
        spectrum = np.exp(ahead)
        observed, expected, whitened = _compare(aliasing, measured, spectrum)
        if learning and iteration % 6 == 0:  # Medians are dear, and these change slowly.
            trusted = _trusted_segments(whitened, aliasing.period, segments)
            floor = median_filter(spectrum, NEIGHBOURHOOD)
        if learning and iteration % 2 == 0:
            information = trusted / BINS_PER_LOOK * expected**2
            springs = np.minimum(
                _learn_springs(springs, level, information),
                _slack_at_tones(floor / spectrum, observed, expected, trusted),
            )
        step = _step(ahead, observed, expected, trusted / BINS_PER_LOOK, springs)
        previous, level = level, ahead + np.minimum(np.maximum(step, -LARGEST_STEP), LARGEST_STEP)

    # What Welch would read, given this spectrum and these samples: the smoothing is undone
    # in each bin as far as the samples determine that bin.
    spectrum = np.exp(bounded(level))
    observed, expected, _ = _compare(aliasing, measured, spectrum)
    return scale * spectrum * (np.maximum(1 - expected, 0) + observed)


def _compare(
    aliasing: Aliasing, measured: Complexes, spectrum: Reals
) -> tuple[Reals, Reals, Complexes]:
    """What each bin's optimal filter observes and what it should, and the whitened matrices."""
    inverse = np.linalg.inv(aliasing.fold(spectrum))
    whitened = inverse @ measured
    expected = np.maximum(spectrum * aliasing.steer(inverse), 1e-12)
    observed = np.maximum(spectrum * aliasing.steer(whitened @ inverse), 1e-6 * expected)
    return observed, expected, whitened


def _condition(measured: Complexes) -> tuple[Complexes, Reals]:
    """Make every matrix positive definite, and give its mean diagonal."""
    size = measured.shape[1]
    power = np.maximum(np.einsum("fkk->f", measured).real / size, 0) + 1e-12
    loading = LOADING * power[:, None, None] * np.eye(size)
    try:
        np.linalg.cholesky(measured + loading / 2)
    except np.linalg.LinAlgError:  # Rounding has eaten the loading.
        values, vectors = np.linalg.eigh(measured)
        measured = (vectors * values.clip(0)[:, None, :]) @ vectors.conj().transpose(0, 2, 1)
    return measured + loading, power


def _capon(aliasing: Aliasing, measured: Complexes, segments: int) -> Reals:
    count, size, _ = measured.shape
    if segments < 2 * size:  # too few for a good inverse: borrow from the neighbours
        measured = aliasing.pool(measured, min(count, -(-2 * size // segments)))
    return size / aliasing.period / aliasing.steer(np.linalg.inv(measured))


def _trusted_segments(whitened: Complexes, period: int, segments: int) -> float:
    """Bursts and modulation fit the model worse than `segments` promises: trust them less."""
    size = whitened.shape[1]
    residual = whitened - np.eye(size)
    misfit = float(np.median(np.einsum("fab,fba->f", residual, residual).real))
    return float(segments / np.sqrt(max(1.0, segments * misfit / (size**2 - period / 2))))


def _learn_springs(springs: Reals, level: Reals, information: Reals) -> Reals:
    """Stiff where the neighbourhood is flat, soft where it ripples and across an edge."""
    shared = 2 * information[1:] * information[:-1] / (information[1:] + information[:-1])
    freedom = 2 * np.sqrt(shared / (shared + 4 * springs))
    roughness = (level[1:] - level[:-1]) ** 2
    typical = (uniform_filter1d(roughness, NEIGHBOURHOOD) + 3e-5) / (
        uniform_filter1d(freedom, NEIGHBOURHOOD) + 1e-3
    )
    return (1.5 + freedom) / (1.5 * typical + roughness)


def _slack_at_tones(to_floor: Reals, observed: Reals, expected: Reals, segments: float) -> Reals:
    """The most stiffness allowed: almost none around a bin that stands out of its floor."""
    excess = np.maximum(observed / expected / (1 - expected + expected * to_floor), 1)
    evidence = maximum_filter1d(2 * segments * (excess - 1 - np.log(excess)), 3)
    doubt = np.maximum(TONE_EVIDENCE - np.maximum(evidence[1:], evidence[:-1]), 0)
    return SLACK * np.exp(2 * doubt)


def _step(level: Reals, observed: Reals, expected: Reals, looks: float, springs: Reals) -> Reals:
    """Without springs this multiplies each bin by observed / expected."""
    ratio = observed / expected
    flat = np.abs(ratio - 1) < 1e-6
    curvature = looks * expected * np.where(flat, 1, (ratio - 1) / np.log(np.where(flat, 2, ratio)))
    tension = springs * (level[1:] - level[:-1])
    force = looks * (observed - expected)
    force[:-1] += tension
    force[1:] -= tension
    diagonal = curvature + 1e-9
    diagonal[:-1] += springs
    diagonal[1:] += springs
    *_, step, failed = dptsv(diagonal, -springs, force)
    if failed:
        raise np.linalg.LinAlgError("the springs are not positive definite")
    return step
