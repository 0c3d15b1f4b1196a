"""The output symbols inside a slot, which add up to its value."""

import json
from decimal import Decimal
from typing import Any

CLOSE = "]"  # it ends; the text, if any, is the one of `FORMS` that turns its sum into its value
VALUE = "="  # the innermost open slot has this JSON value. With no value of any kind, it has its words
ADD = "+"  # add this decimal number to its sum
APPEND = "~"  # add this text to the end of its value
UNIT = "$"  # its sum counts these: a currency, or the days, weeks or months until a date
DOUBT = ":"  # its words leave its value open
LAYOUT = "_"  # its characters so far take the places of the underscores in this text
CHECK = "|"  # its characters so far must pass this one of `CHECKSUMS`

FORMS = "", "time", "unpadded time", "date", "money"
CHECKSUMS = ("luhn",)

_to_json = json.JSONEncoder(ensure_ascii=False).encode


def plain_number(total: Decimal) -> int | float:
    return int(total) if total == int(total) else float(total)


def value(content: Any) -> str:
    return VALUE + _to_json(content)
