"""Asking a server within bounds: urllib3 limits neither an answer's size nor its whole time."""

import time

import urllib3


class NoAnswer(Exception):
    """With the cause in words of our own: the library's hold the whole address."""


def parts_of(url: str) -> urllib3.util.Url | None:
    """None unless it is the address of a web server."""
    try:
        parts = urllib3.util.parse_url(url)
    except ValueError:
        return None
    return parts if parts.scheme in ("http", "https") and parts.host else None


def fetch(
    pool: urllib3.PoolManager, url: str, patience: float, most_bytes: int
) -> tuple[int, bytes]:
    """The status and the body. `patience` is the pool's time-out for reading, in seconds."""
    try:
        with pool.request("GET", url, redirect=False, preload_content=False) as response:
            body, deadline = bytearray(), time.monotonic() + patience
            while piece := response.read1(1 << 16):
                body += piece
                if time.monotonic() > deadline or len(body) > most_bytes:
                    raise NoAnswer("the answer does not end")
            response.release_conn()
            return response.status, bytes(body)
    except urllib3.exceptions.HTTPError as failure:
        error = getattr(failure, "reason", None) or failure  # after retries, that of the last
        if isinstance(error, urllib3.exceptions.ReadTimeoutError):
            raise NoAnswer(f"no answer within {patience:g} s") from None
        if isinstance(error, urllib3.exceptions.ProtocolError):
            raise NoAnswer("the answer breaks off, or is not HTTP") from None
        cause = error.__cause__ or error
        raise NoAnswer(f"cannot connect: {getattr(cause, 'strerror', None) or cause}") from None
