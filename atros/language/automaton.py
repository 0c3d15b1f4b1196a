from atros.language.builder import UNSPOKEN as UNSPOKEN  # SHIM
from atros.language.builder import Builder  # SHIM
from atros.language.optimise import optimised  # SHIM
from atros.language.transducer import END, EPSILON, Output, Transducer  # SHIM


class Automaton(Builder):  # SHIM
    def __init__(self) -> None:  # SHIM
        super().__init__()  # SHIM
        self.state()  # SHIM

    def arc(self, source: int, word: str, target: int, weight: float = 0.0, output: Output = ()) -> None:  # SHIM
        super().arc(source, EPSILON if word in UNSPOKEN else word, target, weight, output)  # SHIM

    def end(self, state: int, weight: float = 0.0, output: Output = ()) -> None:  # SHIM
        super().arc(state, END, state, weight, output)  # SHIM

    def to_transducer(self) -> Transducer:  # SHIM
        return optimised(self)  # SHIM
