"""Match what a user types against the options of an AutoCAD prompt."""


def keyword(typed: str, options: str) -> str | None:
    """Return the option that some text names, spelled as in `options`, or None.

    Args:
        typed: What was typed, in any letter case, and perhaps after an underscore.
        options: The options, divided by spaces. The capitals of each are its abbreviation, as
            in "eXit", or else that follows a comma, as in "LTYPE,LT". An option may be marked
            by a leading "!", which is not typed but is returned.
    """
    text = typed.upper().removeprefix("_")
    words = options.split()

    # A name in full goes before an abbreviation.
    for option in words:
        name = option.partition(",")[0]
        if name.lstrip("!").upper() == text:
            return name

    if not text:
        return None
    for option in words:
        if _abbreviates(text, option.lstrip("!")):
            return option.partition(",")[0]
    return None


def _abbreviates(text: str, option: str) -> bool:
    """Tell whether text is an option's abbreviation, or enough of the start of its name."""
    name, comma, abbreviation = option.partition(",")
    if comma:
        abbreviation = abbreviation.upper()
        least_length = len(abbreviation)
    else:
        capitals = [index for index, letter in enumerate(name) if not letter.islower()]
        abbreviation = "".join(name[index] for index in capitals)
        least_length = max(capitals, default=0) + 1

    if text == abbreviation:
        return True
    return name.upper().startswith(text) and len(text) >= least_length
