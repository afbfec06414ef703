"""A regular expression in a user's suite is first tried in a process of its own, which can be stopped.

Some expressions, such as `(a+)+b`, take years on a short text, and Python cannot interrupt one in a thread.
"""

import json
import subprocess
import sys

import pandas as pd
from great_expectations.expectations.expectation import Expectation

__all__: list[str] = []

MOST_SECONDS = 30

_TRIAL = """
import json, re, signal, sys
patterns, texts, seconds = json.load(sys.stdin)
if hasattr(signal, "alarm"):
    signal.alarm(seconds + 5)  # The process then ends even if searoom has been killed.
for pattern in map(re.compile, patterns):
    for text in texts:
        pattern.search(text)
"""


def is_too_slow(expectation: Expectation, frame: pd.DataFrame) -> bool:
    """Return whether an expectation's regular expressions need over `MOST_SECONDS` for the values of its column."""
    patterns = [getattr(expectation, "regex", None), *(getattr(expectation, "regex_list", None) or [])]
    patterns = [pattern for pattern in patterns if isinstance(pattern, str)]
    if not patterns:
        return False
    texts = frame[getattr(expectation, "column", "")].dropna().astype(str).unique().tolist()
    task = json.dumps([patterns, texts, MOST_SECONDS]).encode()
    try:
        # An expression that is not valid ends this process with an error, and Great Expectations then names it.
        command = [sys.executable, "-I", "-S", "-c", _TRIAL]
        subprocess.run(command, input=task, capture_output=True, timeout=MOST_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        return True
    return False
