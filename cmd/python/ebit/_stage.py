"""The lab as a protocol in Python gets it. Each call is a line of docs/reference/pipe.md, which the program checks."""

from __future__ import annotations

import base64
import operator
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, Union

from ._lab import Check
from ._values import has, is_list, labelled, text

if TYPE_CHECKING:
    import numpy
    from numpy.typing import ArrayLike, NDArray

    Bits = NDArray[numpy.bool_]
    Checks = Union[Check, Iterable[Check], ArrayLike]

Message = dict[str, Any]

_MOST_CLASSES = 8


class Weights(NamedTuple):
    """The chances that a pair has no error, or the error X, Y or Z."""

    I: float  # noqa: E741
    X: float
    Y: float
    Z: float


class Aborted(Exception):
    """Raise it to give a trial up. The lab raises it at the cap on rounds. The run goes on."""


class Register:
    """An ordered list of pairs that the lab holds. Only its length can be seen."""

    def __init__(self, lengths: dict[int, int], number: int) -> None:
        self._lengths, self._number = lengths, number

    def __len__(self) -> int:
        return self._lengths[self._number]

    def __repr__(self) -> str:
        return f"<register {self._number} of {len(self)} pairs>"


class StageLab:
    """Tells a protocol only what Alice and Bob could learn. It adds the noise, and counts the costs.

    A mask is an array of bool with one entry for each pair. Checks are any of these:

        Check(x=[0, 5], z=[2])    the XOR of those X errors and Z errors, by positions or by masks
        a list of Check
        Check(x=Hx, z=Hz)         a check for each row of these matrices, dense or sparse
        a matrix                  the same as Check(x=matrix)
        a mask                    a check for the X error of each pair under it

    Each call of aem, bpm or measure is one round of messages. A misuse raises ValueError or TypeError.
    """

    def __init__(self, start: Message, ask: Callable[[Message], Message]) -> None:
        self.state = Weights(**start["state"])  #: what each input pair is expected to be in
        self._ask = ask
        self._lengths: dict[int, int] = {0: start["pairs"]}
        self._coins: numpy.random.Generator | None = None

    @property
    def coins(self) -> numpy.random.Generator:
        """Random numbers that Alice and Bob share. The seed and the trial fix them."""
        import numpy

        if self._coins is None:
            self._coins = numpy.random.default_rng(self._call("coins")["coins"])
        return self._coins

    def len(self, r: Register) -> int:
        """Returns the number of pairs in r, as len(r) does."""
        return self._lengths[self._number("len", r)]

    def cut(self, r: Register, at: int) -> Register:
        """Moves the pairs of r from the position at onwards to a new register."""
        return self._made(self._call("cut", r, at=_whole("cut", at)))

    def join(self, r: Register, tail: Register) -> None:
        """Undoes cut: moves the pairs of tail to the end of r."""
        self._call("join", r, tail)

    def take(self, r: Register, mask: ArrayLike) -> Register:
        """Moves the pairs of r under the mask to a new register. Both keep their order."""
        return self._made(self._call("take", r, mask=_mask("take", mask)))

    def put(self, r: Register, mask: ArrayLike, source: Register) -> None:
        """Undoes take: moves the pairs of source into r, so that they stand under the mask."""
        self._call("put", r, source, mask=_mask("put", mask))

    def rotate(self, r: Register, by: str) -> None:
        """Applies a bilateral one-qubit gate, named by what it does to the errors.

        They are "swap_xz" or "H", "swap_xy" or "S", "swap_yz" or "SQRT_X", "cycle_xyz", "cycle_xzy" and "identity".
        """
        self._call("rotate", r, by=str(by))

    def cx(self, control: Register, target: Register) -> None:
        """Applies a bilateral CNOT at each position. X errors spread to the target, and Z errors to the control."""
        self._call("cx", control, target)

    def couple(self, r: Register, checks: Checks, onto: Register) -> None:
        """Adds each check's outcome on r to the X error of the next pair of onto, whose Z error acts back on r."""
        self._call("couple", r, onto, **_checks("couple", checks, self._size("couple", r)))

    def correct(self, r: Register, x: ArrayLike | None = None, z: ArrayLike | None = None) -> None:
        """Bob applies X to the pairs under the mask x, and Z to those under z."""
        masks = {name: _mask("correct", mask) for name, mask in (("x", x), ("z", z)) if mask is not None}
        self._call("correct", r, **{name: mask for name, mask in masks.items() if mask["n"] > 0})

    def aem(self, r: Register, checks: Checks) -> Bits:
        """Returns the outcomes of the checks. Each costs an ebit, and leaves r as it was."""
        return _outcomes(self._call("aem", r, **_checks("aem", checks, self._size("aem", r))))

    def bpm(self, r: Register) -> Bits:
        """Returns the X error of each pair of r, and uses those pairs up."""
        return _outcomes(self._call("bpm", r))

    def measure(self, r: Register, checks: Checks) -> Bits:
        """Returns the outcomes of the checks, by a BPM that keeps its pairs.

        It costs no ebit and no pair, but with the chance ½ it adds the operator that it measures to the errors.
        """
        return _outcomes(self._call("measure", r, **_checks("measure", checks, self._size("measure", r))))

    def discard(self, r: Register) -> None:
        """Throws the pairs of r away."""
        self._call("discard", r)

    def learn(self, r: Register, prior: ArrayLike, later: int = 0) -> Bits:
        """Returns the likely X errors of r by partial breeding, and leaves r as it was.

        The prior is the chance of an X error, for all pairs or for each. A few bits may be wrong, until confirm.
        Under max_rounds, later is the rounds to leave for the steps that follow.
        """
        return _outcomes(self._call("learn", r, later=_whole("learn", later), **_prior(prior)))

    def confirm(self, r: Register) -> None:
        """Asks the closing checks on pairs that should be Φ+ by now. They then count as pure."""
        self._call("confirm", r)

    def run(self, protocol: Any, r: Register, state: Mapping[str, float] | Weights | str | None = None) -> Register:
        """Runs a built-in pipeline on r, and returns the survivors. The state is that of r, if not the input's."""
        from ._protocols import spell  # which is built on this module

        weights = state._asdict() if isinstance(state, Weights) else labelled(state)
        fields = {} if state is None else {"state": text(weights)}
        return self._made(self._call("run", r, protocol=spell(protocol, {}), **fields))

    def say(self, remark: object) -> None:
        """Puts a line in the trace."""
        self._call("say", text=str(remark))

    def _number(self, op: str, r: object) -> int:
        if not isinstance(r, Register):
            raise TypeError(f"lab.{op}: it takes a register, and got {type(r).__name__}")
        if r._lengths is not self._lengths:
            raise ValueError(f"lab.{op}: the register is of another trial")
        return r._number

    def _size(self, op: str, r: Register) -> int:
        return self._lengths[self._number(op, r)]

    def _call(self, op: str, *registers: Register, **fields: object) -> Message:
        numbers = {field: self._number(op, r) for field, r in zip(("register", "other"), registers)}
        reply = self._ask({"op": op, **numbers, **fields})
        self._lengths.update((int(number), length) for number, length in reply.get("lengths", {}).items())
        return reply

    def _made(self, reply: Message) -> Register:
        return Register(self._lengths, reply["register"])


def carry_out(function: Callable[..., object], start: Message, ask: Callable[[Message], Message]) -> None:
    """Runs a protocol on the pairs of one job, and delivers its survivors."""
    lab = StageLab(start, ask)
    survivors = function(lab, Register(lab._lengths, 0))
    if not isinstance(survivors, Register):
        name = start["name"].partition("@")[0]
        raise TypeError(f"{name} returned {type(survivors).__name__}: return the register of the survivors")
    lab._call("done", survivors)


def _whole(op: str, number: Any) -> int:
    try:
        return max(-2**62, min(operator.index(number), 2**62))
    except TypeError:
        raise TypeError(f"lab.{op}: it takes a whole number, and got {number!r}") from None


def _bits(op: str, values: Any) -> Bits:
    import numpy

    array = numpy.asarray(values)
    if array.dtype != bool and not (array.dtype.kind in "iuf" and ((array == 0) | (array == 1)).all()):
        raise ValueError(f"lab.{op}: a mask has only True and False, or 0 and 1, and this is {array!r:.80}")
    return array.astype(bool, copy=False)


def _mask(op: str, values: Any) -> Message:
    import numpy

    bits = _bits(op, values)
    if bits.ndim != 1:
        raise ValueError(f"lab.{op}: a mask has one entry for each pair, and this has the shape {bits.shape}")
    return {"n": len(bits), "bits": base64.b64encode(numpy.packbits(bits, bitorder="little").tobytes()).decode()}


def _outcomes(reply: Message) -> Bits:
    import numpy

    packed = numpy.frombuffer(base64.b64decode(reply["outcomes"]["bits"]), numpy.uint8)
    return numpy.unpackbits(packed, count=reply["outcomes"]["n"], bitorder="little").view(bool)


def _prior(prior: Any) -> Message:
    import numpy

    chances = numpy.asarray(prior)
    if chances.dtype.kind not in "biuf" or chances.ndim > 1 or not numpy.isfinite(chances).all():
        raise ValueError(f"lab.learn: the prior is a chance, or one for each pair, and this is {prior!r:.80}")
    if chances.ndim == 0:
        return {"prior": float(chances)}
    classes: list[Message] = []
    left = numpy.ones(len(chances), bool)
    while left.any() and len(classes) < _MOST_CLASSES:  # a few masks are far shorter than a float for each pair
        chance = chances[left.argmax()]
        same = chances == chance
        classes.append({"mask": _mask("learn", same), "prior": float(chance)})
        left &= ~same
    if classes and not left.any():
        return {"prior": classes[0]["prior"], "except": classes[1:] or classes}
    short = chances.astype("<f4")
    short[(short == 1) & (chances < 1)] = 1 - 2**-24  # rounding must make nothing certain
    short[(short == 0) & (chances > 0)] = 2**-126
    return {"priors": base64.b64encode(short.tobytes()).decode()}


def _checks(op: str, checks: Any, pairs: int) -> Message:
    if isinstance(checks, (Check, Mapping)):
        checks = [checks]
    elif _is_table(checks):
        checks = [Check(x=checks)]
    elif has(checks, "__array__") or isinstance(checks, list) and checks and isinstance(checks[0], bool):
        return {"each": _mask(op, checks)}
    elif not is_list(checks):
        raise TypeError(f"lab.{op}: it takes checks, and got {type(checks).__name__}")
    return {"checks": [one for check in checks for one in _check(op, check, pairs)]}


def _check(op: str, check: Any, pairs: int) -> list[Message]:
    """Returns one check, or one for each row of its matrices."""
    if not (isinstance(check, Check) or isinstance(check, Mapping) and set(check) <= {"x", "z"}):
        raise TypeError(f"lab.{op}: a check is as in ebit.Check(x=[0, 5], z=[2]), and this is {check!r:.80}")
    named = (check._asdict() if isinstance(check, Check) else check).items()
    sides = [_side(op, name, value, pairs) for name, value in named if _is_table(value) or _length(value) != 0]
    if len({len(side) for side in sides}) > 1:
        raise ValueError(f"lab.{op}: x has {len(sides[0])} rows and z has {len(sides[1])}: give as many of each")
    return [{**x, **z} for x, z in zip(sides[0], sides[-1])] if sides else [{}]


def _is_table(value: Any) -> bool:
    return has(value, "tocsr") or getattr(value, "ndim", 1) == 2


def _length(value: Any) -> int | None:
    return len(value) if is_list(value) and has(value, "__len__") else None


def _side(op: str, name: str, value: Any, pairs: int) -> list[Message]:
    import numpy

    if _is_table(value) and value.shape[1] != pairs:
        raise ValueError(f"lab.{op}: the matrix has {value.shape[1]} columns, and there are {pairs} pairs")
    if has(value, "tocsr"):
        table = value.tocsr().copy()
        table.sum_duplicates()
        table.eliminate_zeros()
        _bits(op, table.data)
        positions, ends = table.indices.tolist(), table.indptr.tolist()
        return [{name: positions[begin:end]} for begin, end in zip(ends, ends[1:])]
    array = numpy.asarray(value)
    if _is_table(value) or array.dtype == bool:
        return [{name + "_mask": _mask(op, row)} for row in numpy.atleast_2d(array)]
    if array.ndim != 1 or array.dtype.kind not in "iu" or not 0 <= array.min() <= array.max() < 2**31:
        raise ValueError(f"lab.{op}: {name} takes positions from 0 up, a mask or a matrix, and this is {value!r:.80}")
    return [{name: array.tolist()}]
