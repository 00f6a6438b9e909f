"""Match what a user types against a prompt's options, of which the capitals are the abbreviation."""


def keyword(typed: str, options: str) -> str | None:
    """The option, spelled as in `options`, that `typed` names. "LTYPE,LT" gives an abbreviation outright."""
    text, words = typed.upper().removeprefix("_"), options.split()
    exact = (word for word in words if word.partition(",")[0].lstrip("!").upper() == text)
    found = next(exact, None) or next(
        (word for word in words if text and _abbreviates(text, word.lstrip("!"))), None
    )
    return found and found.partition(",")[0]


def _abbreviates(text: str, option: str) -> bool:
    word, comma, short = option.partition(",")
    capitals = [index for index, letter in enumerate(word) if not letter.islower()]
    short = short.upper() if comma else "".join(word[index] for index in capitals)
    least = len(short) if comma else max(capitals, default=0) + 1
    return text == short or (word.upper().startswith(text) and len(text) >= least)
