"""The limits that `emglab.check` applies, and fitting them to your own clean recordings."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from emglab._core.files import PathLike, atomic_path
from emglab._core.validate import FloatArray, check_number
from emglab._core.versioned import parse_versioned, read_bytes, saved_json
from emglab.errors import InputError
from emglab.quality._channels.judge import judge_channels
from emglab.quality._seconds.judge import Limits, judge, scores
from emglab.quality._seconds.measure import FULL_FS, Seconds, measure_channels
from emglab.quality._seconds.shape import SHAPE_FEATURES
from emglab.quality.panda import Panda
from emglab.recording import Recording

__all__ = ["Checker"]

_FORMAT, _VERSION = "emglab-checker", 1
_STANDARD_FILE = Path(__file__).with_name("standard_checker.json")
_FEWEST_SECONDS = 60
_LARGEST_FILE_BYTES = 50e6
_RATE_TOLERANCE = 0.005
_TOO_MANY_ALARMS = 0.03
_MARGIN = 1.5


@functools.cache
def _standard_pandas() -> tuple[Panda, ...]:
    return Checker.load(_STANDARD_FILE).pandas


@dataclass(frozen=True, kw_only=True, eq=False)
class Checker:
    """What `emglab.check` holds each second against. Each limit is a share of the power.

    Attributes:
        mains_limit: In lines at the mains frequency and its harmonics.
        motion_limit: Below 10 Hz. Ringing at 10 to 30 Hz counts for a quarter of its share.
        ecg_limit: In the QRS complexes of heartbeats.
        quantisation_limit: In rounding noise, step² / 12.
        broadband_limit: In a floor of white noise.
        pandas: A second that any of these flags, and no check names, has the cause "other".
            By default, one fitted on the standard control set.
        fs: The rate in Hz that it was fitted at, and the only one that it then accepts.
        fitted_seconds: How many clean seconds it was fitted on.

    >>> Checker(mains_limit=0.1).motion_limit
    0.02
    """

    mains_limit: float = 0.04
    motion_limit: float = 0.02
    ecg_limit: float = 0.05
    quantisation_limit: float = 0.01
    broadband_limit: float = 0.2
    pandas: tuple[Panda, ...] = field(default_factory=_standard_pandas, repr=False)
    fs: float | None = None
    fitted_seconds: int = 0

    def __post_init__(self) -> None:
        # Kept as plain numbers, since NumPy's cannot be saved.
        plain: dict[str, float] = {}
        for name in (f"{cause}_limit" for cause in Limits._fields):
            plain[name] = float(check_number(name, getattr(self, name), above=0))
        if self.fs is not None:
            plain["fs"] = float(check_number("fs", self.fs, at_least=FULL_FS))
        seconds = check_number("fitted_seconds", self.fitted_seconds, at_least=0, whole=True)
        vars(self).update(plain, fitted_seconds=int(seconds))

    @classmethod
    def fit(cls, clean: Recording | Iterable[Recording]) -> Checker:
        """Fit to at least 60 clean seconds of contraction from one set-up; 600 are better.

        A limit is tightened, to no less than a quarter, where your data stay well under it, and
        widened only where it would flag over 3 % of them. A PANDA of your own joins the standard
        one. Rest and unusable seconds are left out.

        Args:
            clean: One or more recordings without faults, all at one rate of 500 Hz or more.

        Returns:
            A checker for recordings at that rate.

        >>> import emglab
        >>> Checker.fit(emglab.simulate("shi", seconds=60, seed=0)).fitted_seconds
        60
        """
        recordings = [clean] if isinstance(clean, Recording) else clean
        default = cls()
        fs, score = default._clean_scores(recordings)
        limits = {
            f"{name}_limit": _fitted_limit(score[name], getattr(default, f"{name}_limit"))
            for name in Limits._fields
        }
        keep_standard = np.mean(score["odd"] > 1) <= _TOO_MANY_ALARMS
        pandas = (*(default.pandas if keep_standard else ()), _own_panda(score["features"]))
        return replace(default, **limits, pandas=pandas, fs=fs, fitted_seconds=len(score["odd"]))

    def save(self, path: PathLike) -> None:
        """Write a JSON file with a version. It holds limits and statistics, and no samples.

        Args:
            path: Where to write it.

        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     Checker(mains_limit=0.1).save(f"{folder}/lab.json")
        """
        content = {
            "format": _FORMAT,
            "version": _VERSION,
            "fs": self.fs,
            "fitted_seconds": self.fitted_seconds,
            "limits": self._limits()._asdict(),
            "features": SHAPE_FEATURES,
            "pandas": [
                {name: values.tolist() for name, values in panda.to_arrays().items()}
                for panda in self.pandas
            ],
        }
        with atomic_path(path) as scratch:
            scratch.write_text(saved_json(content), encoding="utf-8")

    @classmethod
    def load(cls, path: PathLike) -> Checker:
        """Read a file that `save` wrote. Nothing in it is run or unpickled.

        Args:
            path: The file.

        Returns:
            The checker that was saved.

        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     Checker(mains_limit=0.1).save(f"{folder}/lab.json")
        ...     Checker.load(f"{folder}/lab.json").mains_limit
        0.1
        """
        content = _read(Path(path).expanduser())
        try:
            _check_features(content["features"])
            pandas = tuple(Panda.from_arrays(arrays) for arrays in content["pandas"])
            if any(panda.n_features_in_ != len(SHAPE_FEATURES) for panda in pandas):
                raise KeyError("features")
            return cls(
                **{f"{name}_limit": content["limits"][name] for name in Limits._fields},
                pandas=pandas,
                fs=content["fs"],
                fitted_seconds=content["fitted_seconds"],
            )
        except (KeyError, TypeError, AttributeError) as error:
            raise InputError(f"The checker file {path} is damaged ({error}).", "path") from None

    def _check_rate(self, fs: float) -> None:
        if self.fs is not None and abs(fs / self.fs - 1) > _RATE_TOLERANCE:
            raise InputError(
                f"The checker was fitted at a sampling rate (fs) of {self.fs:g} Hz and the "
                f"recording has {fs:g} Hz: fit one at that rate, or use the default.",
                "checker",
            )

    def _limits(self) -> Limits:
        return Limits(*(getattr(self, f"{name}_limit") for name in Limits._fields))

    def _measure(self, data: FloatArray, fs: float, short: bool | None = None) -> Seconds:
        """Measure each second. Its oddness is the largest noise factor over a PANDA's boundary."""
        seconds = measure_channels(data, fs, short)
        features = seconds.shape_features()
        oddness = np.zeros(len(features))
        for panda in self.pandas if fs >= FULL_FS else ():
            oddness = np.maximum(oddness, panda.noise_factor(features) / panda.boundary_)
        return seconds._replace(oddness=oddness.reshape(seconds.sd.shape))

    def _clean_scores(self, recordings: Iterable[Recording]) -> tuple[float, dict[str, FloatArray]]:
        """Return the rate, and the scores and features of every second of contraction."""
        rates, parts = [], []
        for rec in recordings if isinstance(recordings, Iterable) else [recordings]:
            if not isinstance(rec, Recording):
                raise InputError("clean must be a Recording or a list of them.", "clean")
            rates.append(check_number("fs", rec.fs, at_least=FULL_FS))
            if abs(rec.fs / rates[0] - 1) > _RATE_TOLERANCE:
                raise InputError(
                    f"clean must have one sampling rate; got {rates[0]:g} and {rec.fs:g} Hz.",
                    "clean",
                )
            if rec.data.shape[1] >= round(rec.fs):
                parts.append(self._active_scores(rec))
        if (seconds := sum(len(part["odd"]) for part in parts)) < _FEWEST_SECONDS:
            raise InputError(
                f"clean must hold at least {_FEWEST_SECONDS} seconds of contraction over all its "
                f"channels; got {seconds}.",
                "clean",
            )
        return rates[0], {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def _active_scores(self, rec: Recording) -> dict[str, FloatArray]:
        seconds = self._measure(rec.data, rec.fs)
        context = judge_channels(seconds, rec.fs, rec.unit == "V", None).context
        found = judge(seconds, context, self._limits())
        active = ~(context.between | context.idle | found.envelope | found.causes["dropout"])
        score = scores(seconds, context) | {"odd": seconds.oddness}
        features = seconds.shape_features()[active.ravel()]
        return {name: values[active] for name, values in score.items()} | {"features": features}


def _fitted_limit(clean_scores: FloatArray, default: float) -> float:
    if np.mean(clean_scores > default) > _TOO_MANY_ALARMS:
        return float(np.quantile(clean_scores, 0.99)) * _MARGIN
    # A few seconds show less of the tail, so they earn less of the tightening.
    least = default * np.clip(_FEWEST_SECONDS / len(clean_scores), 0.25, 0.75)
    return float(np.clip(clean_scores.max() * _MARGIN**2, least, default))


def _own_panda(features: FloatArray) -> Panda:
    """Fit with a boundary well beyond all of the baseline, so that it adds no false alarms."""
    panda = Panda(binning="frequency", sd_floor=0.5, min_members=30).fit(features)
    factors = panda.baseline_factors_
    sigmas = (_MARGIN * factors.max() - factors.mean()) / max(factors.std(ddof=1), 1e-9)
    return panda.set_params(sigmas=max(float(sigmas), 10.0)).fit(features)


def _read(path: Path) -> dict[str, Any]:
    too_large = path.is_file() and path.stat().st_size > _LARGEST_FILE_BYTES
    return parse_versioned(b"" if too_large else read_bytes(path), "checker", _VERSION, path.name)


def _check_features(names: list[str]) -> None:
    if tuple(names) != SHAPE_FEATURES:
        raise InputError(
            f"The checker was fitted on the features {', '.join(map(str, names))} and this emglab "
            f"uses {', '.join(SHAPE_FEATURES)}: fit it again.",
            "checker",
        )
