"""The sensitivity that accepts and rejects the fewest utterances wrongly."""

from dataclasses import replace
from statistics import median_low

from atros.evaluation.tuning.bench import Bench
from atros.search.settings import Settings

_SENSITIVITIES = [hundredths / 100 for hundredths in range(1, 100)]
_FEWEST_OF_EACH = 10


def tuned_sensitivity(bench: Bench, settings: Settings) -> Settings:
    if "sensitivity" in bench.held:
        return settings
    verdicts = bench.verdicts(settings)
    unwanted = sum(verdict.is_unwanted for verdict in verdicts)
    if min(unwanted, wanted := len(verdicts) - unwanted) < _FEWEST_OF_EACH:
        bench.note(
            f"the sensitivity stays as it was: tuning it takes {_FEWEST_OF_EACH} lines to accept and "
            f'{_FEWEST_OF_EACH} to reject (with "intent": ""), not {wanted} and {unwanted}'
        )
        return settings
    faults = {value: bench.tally(replace(settings, sensitivity=value)).faults for value in _SENSITIVITIES}
    if (fewest := min(faults.values())) >= bench.tally(settings).faults:
        return settings
    # The middle of the best lies farthest from the cases on either side.
    return replace(settings, sensitivity=median_low(value for value in faults if faults[value] == fewest))
