"""Addresses on the web and on object storage: which are allowed, how they are opened, and how secrets stay out."""

import ipaddress
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any
from urllib.parse import quote

from searoom.messages.findings import Finding, RunError, StudyError
from searoom.messages.passwords import PLACEHOLDER, hidden_in_address, hidden_in_text

__all__: list[str] = []

WEB = ("http", "https")
STORES = {
    **dict.fromkeys(("s3", "s3a"), ("s3fs", "s3")),
    **dict.fromkeys(("gs", "gcs"), ("gcsfs", "gcs")),
    **dict.fromkeys(("az", "abfs", "abfss"), ("adlfs", "azure")),
}
"""For each scheme of object storage, the package that reads it and the extra of searoom that installs the package."""
MOST_ADDRESS_CHARACTERS = 2000

_SCHEME = re.compile(r"([a-z][a-z0-9+]+)://", re.IGNORECASE)
"""A drive on Windows has only one letter."""
_SECRET_VARIABLE = re.compile(r"(AWS|AZURE|GOOGLE|FSSPEC|SEAROOM)_.*(SECRET|KEY|TOKEN|PASSWORD|CONNECTION_STRING).*")
_SHORTEST_SECRET = 4


def scheme_of(text: str) -> str:
    """Return the scheme of an address, such as "s3", or an empty string for a path."""
    found = _SCHEME.match(text)
    return found[1].lower() if found else ""


def is_address(text: str) -> bool:
    """Return whether a text is an address such as `s3://bucket/file`, and not a path."""
    return bool(scheme_of(text))


def is_loopback(host: str) -> bool:
    """Return whether a host is this machine's loopback. A name such as 127.example.org is not."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def without_secrets(text: str) -> str:
    """Return a message or an address without the credentials of the environment, or any that an address holds."""
    for name, value in os.environ.items():
        if len(value) >= _SHORTEST_SECRET and _SECRET_VARIABLE.fullmatch(name):
            text = text.replace(value, "***").replace(quote(value, safe=""), "***")
    return hidden_in_text(text)


def address_fault(address: str) -> str | None:
    """Return the reason why a study may not hold this address, or None. The reason quotes no secret."""
    scheme = scheme_of(address)
    if len(address) > MOST_ADDRESS_CHARACTERS:
        return f"an address may have {MOST_ADDRESS_CHARACTERS:,} characters."
    if scheme not in (*WEB, *STORES) or (scheme in STORES and "::" in address):
        return f"searoom cannot read this {scheme}:// address. It reads http://, https://, s3://, gs:// and az://."
    if not re.match(r"[^/?#*\s]+(/|\?|$)", address[len(scheme) + 3 :]):
        return "the address must name one host or bucket after its ://."
    if hidden_in_address(address) != address:
        advice = "Write ${SEAROOM_SECRET_NAME} in its place, and set that variable in the environment."
        if scheme in STORES:
            advice = "Give the store's credentials in the environment."
        return f"{hidden_in_address(address)} holds a password or token, which the results would keep. {advice}"
    if "${" in PLACEHOLDER.sub("", address) or (scheme in STORES and "${" in address):
        return "only a web address may name a variable, and the variable's name must begin with SEAROOM_SECRET_."
    if scheme in WEB and "#" in address:
        return "a web server never sees what follows a #. If the # is part of the file's name, write it as %23."
    return None


def with_secrets(address: str) -> str:
    """Return a web address with the value of each variable that it names. The result must never be shown."""

    def value_of(found: re.Match[str]) -> str:
        if not os.environ.get(found[1]):
            raise StudyError(Finding(f"the variable {found[1]} is not set in the environment.", address))
        return quote(os.environ[found[1]], safe="")

    return PLACEHOLDER.sub(value_of, address)


def filesystem_of(address: str, *, anonymous: bool = False) -> tuple[Any, str]:
    """Return fsspec's file system for an address on object storage, and the address's path in that file system.

    The credentials come from the environment. An open S3 bucket can be read as `anonymous`. Nothing is cached, since
    a process that lives long must see new files.
    """
    scheme = scheme_of(address)
    if scheme not in STORES:
        cause = "this is not an address on object storage, which begins with s3://, gs:// or az://."
        raise StudyError(Finding(cause, without_secrets(address)))
    if fault := address_fault(address):
        raise StudyError(Finding(fault))
    package, extra = STORES[scheme]
    if not find_spec(package):
        cause = f"this store needs more packages. Install them with: pip install 'searoom[{extra}]'"
        raise StudyError(Finding(cause, address))
    from fsspec.core import url_to_fs

    options = {"anon": True} if anonymous and package == "s3fs" else {}
    with remote_errors(address):
        filesystem, path = url_to_fs(
            scheme + address[len(scheme) :], skip_instance_cache=True, use_listings_cache=False, **options
        )
    return filesystem, path


class NoCredentialsError(StudyError):
    """The environment holds no credentials for a store."""


@contextmanager
def remote_errors(address: str) -> Iterator[None]:
    """Turn any failure of a store into an error that names the address and the cause, and that shows no secret.

    A missing file or a refusal is a `StudyError`. Any other failure is a `RunError`, and may pass with time.
    """
    shown = without_secrets(address)
    try:
        yield
    except (StudyError, RunError):
        raise
    except FileNotFoundError:
        raise StudyError(Finding("the store has no such bucket or file.", shown)) from None
    except PermissionError as error:
        cause = f"the store refuses access ({_in_brief(error)}). Check the credentials in the environment."
        raise StudyError(Finding(cause, shown)) from None
    except Exception as error:  # Each store's library has errors of its own.
        if type(error).__name__ == "NoCredentialsError":
            cause = "the environment has no credentials, such as AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY."
            raise NoCredentialsError(Finding(cause, shown)) from None
        raise RunError(f"{shown}: the store failed: {_in_brief(error)}.") from None


def _in_brief(error: Exception) -> str:
    """Return a library's error on one line, without secrets."""
    return " ".join(without_secrets(str(error) or type(error).__name__).split())[:300].rstrip(".")
