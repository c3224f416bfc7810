"""Counts in the sentences that people read."""


def counted(count: int, one: str, many: str = "") -> str:
    """Such as "1 point" and "1,200 points". Without `many`, the plural adds an s."""
    return f"1 {one}" if count == 1 else f"{count:,} {many or one + 's'}"
