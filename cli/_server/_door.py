"""Who may call: the address to listen on, and the Host, Origin and token of each request."""

import hmac
import ipaddress
import re
import socket
from collections.abc import Callable, Iterable

from starlette.datastructures import Headers
from starlette.middleware.cors import CORSMiddleware
from starlette.types import ASGIApp, Receive, Scope, Send

from spdp._errors import InputError
from spdp._input._problems import quoted
from spdp.cli._server._http import RESPONSE_HEADERS, Draining, response_of
from spdp.cli._server._replies import Refusal

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d*)?")
_ORIGIN = re.compile(r"https?://([^/]+)")
_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_WITHOUT_TOKEN = ("/health",)  # for a load balancer


class Door:
    def __init__(
        self, address: str, token: str | None, hosts: Iterable[str], origins: Iterable[str]
    ) -> None:
        self._address, self._token = address, token
        self._hosts = {*_LOOPBACK, address.lower(), *map(_allowed_host, hosts)}
        self._origins = [origin.lower().rstrip("/") for origin in origins]
        if odd := next((origin for origin in self._origins if not _ORIGIN.fullmatch(origin)), None):
            raise InputError(f'--allow-origin must be like https://app.example.com, not "{odd}"')
        if token is not None and not re.fullmatch("[!-~]+", token):
            raise InputError("the token must be ASCII letters, digits and signs, without spaces")

    def listener(self, port: int) -> socket.socket:
        try:
            family, *_, place = socket.getaddrinfo(self._address, port, type=socket.SOCK_STREAM)[0]
            if not (self._token or ipaddress.ip_address(place[0]).is_loopback):
                raise InputError(
                    f"other machines can reach {self._address}, so it needs a token: set "
                    "SPDP_TOKEN to a long secret"
                )
            listener = socket.create_server(place, family=family)
        except (OSError, UnicodeError) as error:
            cause = str(getattr(error, "strerror", error)).partition(" (")[0].lower()
            raise InputError(f"cannot listen on {self._address}, port {port}: {cause}") from None
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return listener

    def around(self, app: ASGIApp) -> ASGIApp:
        """A browser's preflight has no token, so it is answered between the two checks."""
        inner = CORSMiddleware(
            _Guard(app, self._check_token),
            allow_origins=self._origins,
            allow_methods=("GET", "POST", "DELETE"),
            allow_headers=("Authorization",),
            expose_headers=RESPONSE_HEADERS,
        )
        return Draining(_Guard(inner, self._check_names))

    def _check_names(self, scope: Scope) -> None:
        """Or any page in a browser could call, by a name of its own that leads here."""
        headers = Headers(scope=scope)
        host, origin = (", ".join(headers.getlist(name)).lower() for name in ("host", "origin"))
        if _name_in(host) not in {*self._hosts, scope["server"][0]}:
            raise Refusal(403, f"the host {quoted(host)} is not allowed; see --allow-host")
        if origin and origin not in (*self._origins, f"http://{host}", f"https://{host}"):
            raise Refusal(403, f"the origin {quoted(origin)} is not allowed; see --allow-origin")

    def _check_token(self, scope: Scope) -> None:
        """The client of openrouteservice sends its key without a scheme."""
        given = re.sub("(?i)^bearer +", "", Headers(scope=scope).get("authorization", ""))
        is_needed = self._token and scope["path"] not in _WITHOUT_TOKEN
        if is_needed and not hmac.compare_digest(given.encode(), str(self._token).encode()):
            cause = "the token is missing or wrong; send it as Authorization: Bearer TOKEN"
            raise Refusal(401, cause, {"WWW-Authenticate": "Bearer"})


class _Guard:
    def __init__(self, app: ASGIApp, check: Callable[[Scope], None]) -> None:
        self._app, self._check = app, check

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app = self._app
        try:
            self._check(scope)
        except Refusal as refusal:
            app = response_of(refusal.reply)
        await app(scope, receive, send)


def _name_in(host: str) -> str | None:
    return (match[1] or match[2]) if (match := _HOST.fullmatch(host)) else None


def _allowed_host(host: str) -> str:
    if (name := _name_in(host.lower())) is None:
        raise InputError(f'--allow-host must be like routes.example.com, not "{host}"')
    return name
