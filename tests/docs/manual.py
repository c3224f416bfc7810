"""The manual as the tests read it: its pages, its examples with what they show, and its anchors."""

import re
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal

from support.program import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
NUMBER = r"(?<![\w.])[-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?(?!\w|\.\d)"
ANYTHING = "..."


@dataclass
class Example:
    commands: str
    shown: str = ""  # of what they print


def examples(text):
    """Each `sh` block, with the `text` blocks that come before the next. A `console` block is only shown."""
    found = []
    for language, body in BLOCK.findall(text):
        if language == "sh":
            found.append(Example(body))
        elif language == "text":
            assert found, f"no `sh` block comes before this output:\n{body}"
            found[-1].shown += body
    return found


def rounds_to(printed, shown):
    last_digit = Decimal(1).scaleb(Decimal(shown).as_tuple().exponent)
    return abs(Decimal(printed) - Decimal(shown)) <= last_digit / 2


def is_shown_as(printed, shown):
    """Whether two lines agree, but for spacing, for `...`, and for digits that `shown` leaves out."""
    pieces = re.split(f"({NUMBER}|{re.escape(ANYTHING)})", " ".join(shown.split()))
    pattern, numbers = re.escape(pieces[0]), []
    for special, plain in zip(pieces[1::2], pieces[2::2], strict=True):
        pattern += (".*?" if special == ANYTHING else f"({NUMBER})") + re.escape(plain)
        numbers += [special] * (special != ANYTHING)
    found = re.fullmatch(pattern, " ".join(printed.split()))
    return bool(found) and all(map(rounds_to, found.groups(), numbers))


def first_line_not_printed(shown, printed):
    """The lines that are shown must be among those printed, and in their order."""
    lines = iter(printed.splitlines())
    for line in shown.splitlines():
        if line.strip() not in ("", ANYTHING) and not any(is_shown_as(each, line) for each in lines):
            return line
    return None


def links(text):
    """The targets within the project, each as a path and an anchor. Either may be empty."""
    prose = re.sub(r"`[^`\n]*`", "code", BLOCK.sub("", text))
    return re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose)


def anchors(text):
    """As GitHub makes them of the headings."""
    counts = Counter(
        re.sub(r"[^\w\- ]", "", re.sub(r"\]\([^)]*\)", "", heading).lower()).replace(" ", "-")
        for heading in re.findall(r"^#+ +(.*?) *$", BLOCK.sub("", text), re.MULTILINE)
    )
    return {f"{name}-{n}" if n else name for name, count in counts.items() for n in range(count)}
