"""The user's own command again, with the --column options that get past a refusal."""

from collections.abc import Mapping, Sequence

from ..formats.tables.headings.overrides import overrule, quoted_for_the_shell


def with_columns(arguments: Sequence[str], columns: Mapping[str, str]) -> str:
    """`columns` take the place of those among the `arguments`."""
    # After "--", an option would be taken for a file's name.
    end = arguments.index("--") if "--" in arguments else len(arguments)
    kept = []
    words = iter(arguments[:end])
    for word in words:
        if word == "--column":
            next(words, None)
        elif not word.startswith("--column="):
            kept.append(quoted_for_the_shell(word))
    options = [overrule(heading, field) for heading, field in columns.items()]
    return " ".join(["ucgap", *kept, *options, *map(quoted_for_the_shell, arguments[end:])])
