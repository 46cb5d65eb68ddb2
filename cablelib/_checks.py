"""Checks on arguments: errors for what is impossible or too large, warnings for a wrong unit."""

import inspect
import numbers
import os
import warnings
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

# A real or complex array, or a NumPy scalar where every argument was a scalar.
Values = Any


class UnitWarning(UserWarning):
    """A value is so far from anything in a neuron that its unit was probably left off."""


def refuse(name: str, values: NDArray, wrong: ArrayLike, requirement: str) -> None:
    """Raise ValueError, quoting the first offender, if any of `values` is marked `wrong`."""
    if np.count_nonzero(wrong):
        values, wrong = np.broadcast_arrays(values, wrong)
        raise ValueError(f"{name} must be {requirement}, got {values[wrong][0]:g}")


def number(name: str, value: ArrayLike, *, allow_inf: bool = False) -> NDArray:
    """A real or complex array without NaN."""
    values = np.asarray(value)
    if values.dtype.kind not in "iufc":
        raise TypeError(f"{name} must be a number or an array of numbers, got {value!r}")
    values = values.astype(complex if values.dtype.kind == "c" else float, copy=False)
    if np.isfinite(values).all():
        return values
    infinite = np.isinf(values)
    # Complex arithmetic on inf leaves inf + nan j, which is still an infinite value.
    refuse(name, values, np.isnan(values) & ~infinite, "a number")
    if not allow_inf:
        refuse(name, values, infinite, "finite")
    return values


def real(name: str, value: ArrayLike, *, allow_inf: bool = False) -> NDArray:
    values = number(name, value, allow_inf=allow_inf)
    if values.dtype.kind == "c":
        raise ValueError(f"{name} must be real, got {value!r}")
    return values


def non_negative(name: str, value: ArrayLike, *, allow_inf: bool = False) -> NDArray:
    values = real(name, value, allow_inf=allow_inf)
    refuse(name, values, values < 0, "zero or positive")
    return values


def positive(name: str, value: ArrayLike, *, allow_inf: bool = False) -> NDArray:
    values = real(name, value, allow_inf=allow_inf)
    refuse(name, values, values <= 0, "positive")
    return values


def single(name: str, values: NDArray) -> float:
    if values.ndim:
        raise ValueError(f"{name} must be a single number, got an array of shape {values.shape}")
    return float(values)


def count(name: str, value: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or value < 1:
        raise ValueError(f"{name} must be a whole number, 1 or more, got {value!r}")
    return int(value)


def instance(name: str, value: object, kind: type) -> None:
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be a {kind.__name__}, got {value!r}")


def each(name: str, values: Iterable, kind: Any) -> tuple:
    """A list whose items are all of one class, or of a union of classes."""
    items = tuple(values) if isinstance(values, Iterable) else None
    if items is None or not all(isinstance(item, kind) for item in items):
        names = ", ".join(one.__name__ for one in get_args(kind) or [kind])
        raise TypeError(f"{name} must be a list of {names}, got {values!r}")
    return items


def applied(name: str, function: Any, points: NDArray, of: str) -> NDArray:
    """A user's function of an array, or their constant, with a value for each of the points."""
    try:
        values = np.asarray(function(points) if callable(function) else function)
        if values.dtype.kind not in "biuf":
            raise TypeError(f"{name} must give real numbers, got {values!r}")
        return values if values.shape == points.shape else np.broadcast_to(values, points.shape)
    except (TypeError, ValueError) as error:
        error.add_note(f"{name} is given an array of {of}: write it with np.where and np.exp")
        raise


def position(name: str, value: ArrayLike, length: ArrayLike, length_name: str = "L") -> NDArray:
    """A place on a cable. One that overshoots the end by rounding alone is the end."""
    values = non_negative(name, value)
    refuse(name, values, values / (1 + 1e-12) > length, f"on the cable, at most {length_name}")
    return np.minimum(values, length)


def sampled(
    times: ArrayLike, values: ArrayLike, times_name: str, name: str
) -> tuple[NDArray, NDArray, float]:
    """A signal at evenly spaced times, and their spacing."""
    times, values = real(times_name, times), real(name, values)
    if times.ndim != 1 or len(times) < 2 or values.shape != times.shape:
        raise ValueError(
            f"{times_name} and {name} must be lists of one length, 2 or more, "
            f"got shapes {times.shape} and {values.shape}"
        )
    spacing = (times[-1] - times[0]) / (len(times) - 1)
    steps = np.diff(times)
    if not np.abs(steps - spacing).max() < 1e-3 * spacing:
        raise ValueError(
            f"{times_name} must be increasing and evenly spaced (resample with np.interp), "
            f"got steps from {steps.min():g} to {steps.max():g}"
        )
    return times, values, spacing


def admittance(name: str, value: ArrayLike) -> NDArray:
    """A load. A complex one may lie anywhere, as it does along a Laplace inversion contour."""
    values = number(name, value, allow_inf=True)
    if values.dtype.kind != "c":
        refuse(name, values, values < 0, "zero or positive")
    return values


class _Plausible(NamedTuple):
    """The SI range outside which a value is surely a unit error, and the unit usually quoted."""

    low: float
    high: float
    si_unit: str
    usual_unit: str
    example: float


# Wide enough for a node of Ranvier, a myelin sheath, a spine neck and a whale's longest axon.
_PLAUSIBLE = {
    "Rm": _Plausible(1e-4, 300, "Ω·m²", "ohm * cm**2", 20_000),
    "Ri": _Plausible(0.05, 20, "Ω·m", "ohm * cm", 100),
    "Cm": _Plausible(1e-5, 0.3, "F/m²", "uF / cm**2", 1),
    "radius": _Plausible(1e-9, 5e-3, "m", "um", 1),
    "length": _Plausible(1e-11, 40, "m", "um", 500),
    "time": _Plausible(1e-7, 4, "s", "ms", 20),
    "duration": _Plausible(0, 10, "s", "ms", 100),
    "voltage": _Plausible(0, 1, "V", "mV", -65),
    "current": _Plausible(0, 0.02, "A", "nA", 0.1),
    "conductance": _Plausible(0, 0.05, "S", "nS", 10),
    "density": _Plausible(1e-3, 1e6, "S/m²", "S / m**2", 360),
    "internode": _Plausible(1e-6, 0.5, "m", "mm", 1),
    "spacing": _Plausible(1e-11, 0.5, "m", "um", 20),
    "resistance": _Plausible(1000, 1e11, "Ω", "Mohm", 10),
    "resistivity": _Plausible(0.05, 50, "Ω·m", "ohm * cm", 300),
    "distance": _Plausible(1e-8, 0.3, "m", "mm", 1),
    "position": _Plausible(0, 4, "m", "um", 50),
    "pulse": _Plausible(1e-10, 0.99, "s", "us", 100),
    "stimulus": _Plausible(0, 0.99, "A", "uA", 100),
    "outside potential": _Plausible(0, 100, "V", "mV", 10),
    "capacitance": _Plausible(0, 1e-3, "F", "pF", 50),
}


def plausible(name: str, values: ArrayLike, kind: str) -> None:
    """Warn once if any of the values, zero and inf aside, is outside the range for its `kind`."""
    usual, values = _PLAUSIBLE[kind], np.atleast_1d(values)
    sizes = np.abs(values).ravel()
    if not sizes.size or usual.low <= sizes[sizes.argmin()] <= sizes[sizes.argmax()] <= usual.high:
        return
    values = values.ravel()
    strange = (sizes != 0) & np.isfinite(sizes) & ((sizes < usual.low) | (sizes > usual.high))
    if not strange.any():
        return
    value = values[strange][0]
    if abs(value) > usual.high:
        advice = f"Did you mean {name}={value:g} * {usual.usual_unit}?"
    else:
        advice = f"Check its unit: a typical value is {usual.example:g} * {usual.usual_unit}."
    warn(
        f"{name}={value:g} is read as {value:g} {usual.si_unit}, far from any neuron's. "
        f"{advice} The units are in cablelib.units.",
        UnitWarning,
    )


def signed(name: str, value: float, kind: str) -> None:
    """One dimensional number that may have either sign."""
    if type(value) is float and _PLAUSIBLE[kind].low <= abs(value) <= _PLAUSIBLE[kind].high:
        return
    plausible(name, single(name, real(name, value)), kind)


def constant(
    name: str, value: float, kind: str = "", *, allow_zero: bool = False, allow_inf: bool = False
) -> None:
    """One dimensional number, of the `kind` of quantity that its name says unless one is given."""
    usual = _PLAUSIBLE[kind or name]
    if isinstance(value, float) and (usual.low <= value <= usual.high if value else allow_zero):
        return
    sign = non_negative if allow_zero else positive
    plausible(name, single(name, sign(name, value, allow_inf=allow_inf)), kind or name)


def warn(message: str, category: type[Warning]) -> None:
    """Warn, pointing at the first line outside this package: the one the user can change."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").split(".")[0] == "cablelib":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


_SURELY_FITS = 1e8
_ASSUMED = 8e9


class TooLargeError(MemoryError, ValueError):
    """The work would take more than half of this computer's memory."""


def fits_in_memory(size: float, advice: str) -> None:
    """Refuse work that needs too large a `size` in bytes, before the operating system kills it."""
    if size > _SURELY_FITS and size > (installed := _installed()) / 2:
        raise TooLargeError(
            f"this needs {size / 1e9:.3g} GB of memory, and there is {installed / 1e9:.3g} GB "
            f"in all: {advice}"
        )


def _installed() -> float:
    sizes: list[float] = []
    with suppress(AttributeError, ValueError, OSError):
        sizes.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    with suppress(ImportError):  # Windows has no such module
        import resource

        sizes += [limit for limit in resource.getrlimit(resource.RLIMIT_AS)[:1] if limit > 0]
    # A container, such as Binder's, has far less than the machine that it runs on.
    for limit in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(ValueError, OSError):
            sizes.append(int(Path("/sys/fs/cgroup", limit).read_text()))
    return min(sizes, default=_ASSUMED)
