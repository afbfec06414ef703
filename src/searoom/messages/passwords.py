"""A password or a token that is written out in an address is hidden here, so that no message shows it."""

import re

__all__: list[str] = []

PLACEHOLDER = re.compile(r"\$\{(SEAROOM_SECRET_\w+)\}")
"""Only these variables may be named, so that a study from someone else cannot send other secrets away."""
_USER = re.compile(r"(?<=://)([^/?#]*|[^/?#:\[]*:(?!\d+[/?#])\S*)@")
"""A password may hold a slash, as many keys of S3 do. Then what follows the colon is not a port's number."""
_SECRET_PARAMETER = re.compile(
    r"([?&;](?:[^=&;]*(?:token|secret|passw|credential|signature|key|auth)[^=&;]*|sig|pwd|pass|jwt)=)([^&;]+)",
    re.IGNORECASE,
)


def hidden_in_address(address: str) -> str:
    """Return an address with *** for each password or token that is written out in it."""

    def hide_user(found: re.Match[str]) -> str:
        is_container = address.lower().startswith("abfs") and ":" not in found[1]
        return found[0] if is_container or PLACEHOLDER.fullmatch(found[1].split(":", 1)[-1]) else "***@"

    def hide_parameter(found: re.Match[str]) -> str:
        return found[0] if PLACEHOLDER.fullmatch(found[2]) else f"{found[1]}***"

    return _SECRET_PARAMETER.sub(hide_parameter, _USER.sub(hide_user, address))


def hidden_in_text(text: str) -> str:
    """Return a text with *** for each password or token of the addresses in it."""
    return re.sub(r"\b\w+://\S+", lambda found: hidden_in_address(found[0]), text)
