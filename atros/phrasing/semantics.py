"""All that C needs to turn a path through a lenient grammar into its meaning."""

from atros.base.native import Fields, strings
from atros.language.evidence import TrainingEvidence
from atros.language.negation import negations
from atros.language.transducer import Transducer
from atros.phrasing.phrases import phrasebook_of


def semantics_of(
    grammar: Transducer, ranked: Transducer | None, evidence: TrainingEvidence, language: str, max_commands: int
) -> Fields:
    """The fields of an `atros_semantics`. `ranked` is the task's own transducer, if its sentences have ranks."""
    phrases = phrasebook_of(language)
    lists = "conditionals", "goal_prepositions", "tens", "units"
    return {name: strings(getattr(phrases, name)) for name in lists} | {
        "grammar": grammar.native_fields,
        "ranked": ranked.native_fields if ranked else None,
        "reparses": True,
        "training": evidence.native_fields,
        "max_commands": max_commands,
        "no_may_negate_any_value": phrases.no_may_negate_any_value,
        "negations": strings(sorted(negations(language, set()))),
    }
