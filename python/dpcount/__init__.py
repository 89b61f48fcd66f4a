"""An exact weighted model counter.

>>> import dpcount
>>> problem = dpcount.Problem([[1, 2]], weights={1: (0.3, 0.7), 2: (0.2, 0.8)})
>>> dpcount.count(problem, exact=True).count
Fraction(11, 25)

Variables are numbered from 1 and literals are signed, as in DIMACS. Keywords are the flags of the
`dpcount` command. Every long call releases the interpreter lock and stops on Ctrl-C.
"""

from . import _native
from ._circuit import Circuit, Dnnf, compile, decision_dnnf
from ._count import Answer, DiagramSizes, Mpe, count
from ._errors import (
    CancelledError,
    Error,
    InputError,
    InternalError,
    InvalidError,
    MemoryLimitError,
    OptionsError,
    StoppedError,
    TimeLimitError,
)
from ._generate import ProgramModel, generate
from ._network import EncodedNetwork, Inference, Network, read_network
from ._numbers import Complex, Number, Weight
from ._options import Limits, Method, Progress
from ._plan import Measures, Plan, plan, read_plan
from ._problem import Problem, read
from ._program import GroundProgram, Program, ProgramInference, read_program
from ._sentence import GroundSentence, Sentence, SentenceAnswer, read_sentence

__version__: str = _native.VERSION

__all__ = [
    "Answer",
    "CancelledError",
    "Circuit",
    "Complex",
    "DiagramSizes",
    "Dnnf",
    "EncodedNetwork",
    "Error",
    "GroundProgram",
    "GroundSentence",
    "Inference",
    "InputError",
    "InternalError",
    "InvalidError",
    "Limits",
    "Measures",
    "MemoryLimitError",
    "Method",
    "Mpe",
    "Network",
    "Number",
    "OptionsError",
    "Plan",
    "Problem",
    "Program",
    "ProgramInference",
    "ProgramModel",
    "Progress",
    "Sentence",
    "SentenceAnswer",
    "StoppedError",
    "TimeLimitError",
    "Weight",
    "compile",
    "count",
    "decision_dnnf",
    "generate",
    "plan",
    "read",
    "read_network",
    "read_plan",
    "read_program",
    "read_sentence",
]

# Tracebacks, `help` and pickles then name the package, and not a module that may move.
for _exported in (globals()[name] for name in __all__):
    if getattr(_exported, "__module__", "").startswith(f"{__name__}._"):
        _exported.__module__ = __name__
