"""`screenmap derive`."""

from __future__ import annotations

import sys
from collections.abc import Sequence

from screenmap._core import InputError
from screenmap.derive.terminal import fitted
from screenmap.program import exit_code_of


def _derive(words: Sequence[str] | None) -> None:
    # SymPy and SciPy take a second to import, and Ctrl-C is handled only from here on.
    from screenmap.derive.request import parse_request
    from screenmap.derive.tasks import carry_out

    try:
        carry_out(parse_request(words))
    except (InputError, RuntimeError) as error:
        error.args = (fitted(str(error), sys.stderr),)
        raise


def main(words: Sequence[str] | None = None) -> int:
    return exit_code_of(lambda: _derive(words))


if __name__ == "__main__":
    sys.exit(main())
