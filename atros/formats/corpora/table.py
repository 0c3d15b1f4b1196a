"""CSV and TSV as spreadsheets save them."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import dropwhile
from typing import NamedTuple, Self

from atros.base.errors import AtrosError, require

_SEPARATORS = "\t,;|"  # a tie goes to the first, so that a lone column keeps its commas
_DECLARATION = re.compile(r'"?sep=(.)"?[\t,;]*', re.IGNORECASE)
_TITLE_LINES = 20  # so many may stand above the header


class Table(NamedTuple):
    names: list[str]  # of the columns, as written
    separator: str
    body: str
    header_line: int

    @classmethod
    def find(cls, text: str, wanted: Collection[str]) -> Self | None:
        """The header is the first line to name a `wanted` column in any case, and it shows the separator."""
        separators, lines = _SEPARATORS, text.split("\n", _TITLE_LINES + 1)
        for number, line in enumerate(lines[: _TITLE_LINES + 1], 1):
            if declared := _DECLARATION.fullmatch(line):
                separators = declared[1].strip('"') or separators
            headers = {separator: _cells(line, separator) for separator in separators}
            known = {mark: sum(name.lower() in wanted for name in names) for mark, names in headers.items()}
            if known[best := max(known, key=known.__getitem__)]:
                return cls(headers[best], best, "\n".join(lines[number:]), number)
        return None

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Those that are not empty, each with the line on which it begins."""
        try:
            return iter(list(self._rows(quoted=True)))
        except AtrosError:
            if self.separator != "\t":
                raise
            return self._rows(quoted=False)  # most programs that write TSV give quotation marks no meaning

    def record(self, cells: list[str]) -> dict[str, str]:
        """A row by the names of its columns."""
        width = len(list(dropwhile("".__eq__, reversed(self.names))))
        cure = f"put quotation marks round any that holds {self.separator!r}"
        require(not any(cells[width:]), f"this row has more cells than the header; {cure}")
        return dict(zip(self.names, cells + [""] * width, strict=False))

    def _rows(self, quoted: bool) -> Iterator[tuple[int, list[str]]]:
        file, quote = io.StringIO(self.body), '"' if quoted else None
        reader = csv.reader(file, delimiter=self.separator, quotechar=quote, skipinitialspace=True, strict=True)
        line = self.header_line + 1
        try:
            for row in reader:
                if any(cells := [cell.strip() for cell in row]):
                    yield line, cells
                line = self.header_line + 1 + reader.line_num
        except csv.Error as error:
            cause = "a cell is too long, or its quotation marks do not match; close them, and double any inside"
            raise AtrosError(cause, line=line) from error


def _cells(line: str, separator: str) -> list[str]:
    with suppress(csv.Error):
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    return []
