# SPDX-License-Identifier: GPL-3.0-or-later
"""The ready-made blocks: a stream in, spectra out."""

from typing import ClassVar

from gnuradio import gr

from . import _native
from ._estimator import Estimator
from ._lifetime import forward_messages
from ._unfolder import unfolder


class _Spectrum(gr.hier_block2):
    _sampler_type: ClassVar[type[_native.sampler_c | _native.sampler_f | _native.sampler_sc16]]

    def __init__(
        self,
        pattern: _native.pattern,
        fft_size: int | None = None,
        averages: int = 100,
        method: str = "adaptive",
        db: bool = False,
    ) -> None:
        """`averages` counts segments for "adaptive" and "linear", snapshots for "correlogram".

        `fft_size=None` means `pattern.fft_size(1344)`.
        """
        estimator = Estimator.choose(pattern, method, fft_size)
        sampler = self._sampler_type(pattern)
        averager = estimator.averager(averages)
        solver = estimator.solver(averages, db)
        super().__init__("coprime_spectrum", sampler.input_signature(), solver.output_signature())
        self._estimator = estimator
        self._sampler, self._averager, self._solver = sampler, averager, solver
        self.connect(self, sampler, averager, solver, self)
        forward_messages(self, "reset", sampler)

    @property
    def fft_size(self) -> int:
        """The length of an output vector."""
        return self._estimator.fft_size

    def set_averages(self, averages: int) -> None:
        if isinstance(self._averager, _native.autocorrelator):
            self._averager.set_snapshots(_native.checked_averages("averages", averages))
        else:
            self._averager.set_averages(averages)
        if isinstance(self._solver, unfolder):
            self._solver.set_averages(averages)

    def reset(self) -> None:
        """Announce a retune: no spectrum mixes earlier samples with later ones."""
        self._sampler.reset()

    def dropped(self) -> int:
        """Input samples discarded because of a retune, a gap, NaN or Inf."""
        return self._sampler.dropped() + self._averager.dropped() * self._estimator.pattern.period


class spectrum_c(_Spectrum):
    """Power spectra of a complex stream, lowest frequency first."""

    _sampler_type = _native.sampler_c


class spectrum_f(_Spectrum):
    """Two-sided power spectra of a real stream, lowest frequency first."""

    _sampler_type = _native.sampler_f


class spectrum_sc16(_Spectrum):
    """Power spectra of UHD's interleaved int16 stream, lowest frequency first."""

    _sampler_type = _native.sampler_sc16
