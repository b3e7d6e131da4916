"""HTTP downloads, tried again where that may help."""

import time
from collections.abc import Mapping
from urllib.parse import urlsplit

import requests
from tenacity import (
    RetryCallState,
    Retrying,
    retry_if_exception,
    stop_after_attempt,
    stop_before_delay,
    wait_exponential,
)
from urllib3.exceptions import MaxRetryError

from denguecast.core import __version__
from denguecast.core.errors import InputError
from denguecast.core.notes import phrase

_HEADERS = {"User-Agent": f"denguecast/{__version__}"}
_TIMEOUT_SECONDS = 15, 120  # to connect, and to wait for an answer
_TRIES, _BACKOFF = 4, wait_exponential(2, exp_base=3)  # 2, 6 and 18 seconds between them
_GIVE_UP_SECONDS = 120
_DOWN_SECONDS = 300


class _TemporaryError(InputError):
    """A failure that another try may cure."""

    def __init__(self, cause: str, retry_after: int = 0, unreachable: bool = False) -> None:
        super().__init__(cause)
        self.retry_after, self.unreachable = retry_after, unreachable


_last_failure: dict[str, tuple[float, _TemporaryError]] = {}
"""By host: when it last failed every try, and how."""


def download(url: str, query: Mapping[str, str | float] | None = None) -> bytes:
    """Return the body at `url`, with `query` as its parameters, or raise InputError with the cause.

    A host that has just failed every try gets only one, or none if it was unreachable. So a
    service that is down delays a run once, and not once for each site or table.
    """
    scheme, host, *_ = urlsplit(url)
    if scheme not in ("http", "https") or not host:
        raise InputError(f"{url!r} is no web address")
    get = _get_with_retries
    if host in _last_failure:
        failed_at, failure = _last_failure[host]
        if time.monotonic() - failed_at < _DOWN_SECONDS:
            if failure.unreachable:
                raise failure
            get = _get
    try:
        content = get(url, query)
    except _TemporaryError as error:
        _last_failure[host] = time.monotonic(), error
        raise
    _last_failure.pop(host, None)
    return content


def _get_with_retries(url: str, query: Mapping[str, str | float] | None) -> bytes:
    def seconds(tries: RetryCallState) -> float:
        retry_after = getattr(tries.outcome and tries.outcome.exception(), "retry_after", 0)
        return max(_BACKOFF(tries), retry_after)

    retrying = Retrying(
        retry=retry_if_exception(lambda e: isinstance(e, _TemporaryError) and not e.unreachable),
        wait=seconds,
        stop=stop_after_attempt(_TRIES) | stop_before_delay(_GIVE_UP_SECONDS),
        reraise=True,
    )
    return retrying(_get, url, query)


def _get(url: str, query: Mapping[str, str | float] | None) -> bytes:
    try:
        response = requests.get(url, query, headers=_HEADERS, timeout=_TIMEOUT_SECONDS)
    except requests.RequestException as error:
        cause = phrase("no connection: {cause}", cause=_innermost(error))
        is_offline = any(isinstance(arg, MaxRetryError) for arg in error.args)
        unreachable = is_offline or isinstance(error, requests.Timeout)
        raise _TemporaryError(cause, unreachable=unreachable) from None
    if response.ok:
        return response.content
    cause = phrase("status {code}{cause}", code=response.status_code, cause=_reason(response))
    if response.status_code != 429 and response.status_code < 500:
        raise InputError(cause)
    retry_after = response.headers.get("Retry-After", "")
    raise _TemporaryError(cause, retry_after=int(retry_after) if retry_after.isdecimal() else 0)


def _innermost(error: BaseException) -> str:
    while inner := error.__cause__ or error.__context__:
        error = inner
    return str(getattr(error, "strerror", None) or error)[:200]


def _reason(response: requests.Response) -> str:
    """NASA POWER explains a refusal in `messages`."""
    try:
        return ", " + " ".join(" ".join(response.json()["messages"]).split())[:200]
    except (ValueError, LookupError, TypeError):
        return ""
