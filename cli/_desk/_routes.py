"""The desk's routes. They are for its own page, and no contract with other programs."""

import asyncio
import re
from functools import cache
from pathlib import Path
from typing import Any, Literal
from urllib.parse import quote

from fastapi import FastAPI, Request, Response
from fastapi.staticfiles import StaticFiles

from spdp._desk._store import DeskStore, StoredDay
from spdp._errors import InputError
from spdp.cli._server._handling import awaited, new_app, submitted
from spdp.cli._server._held_roads import HeldRoads
from spdp.cli._server._http import response_of
from spdp.cli._server._pool import Job, WorkerPool
from spdp.cli._server._replies import Refusal, Reply, json_of
from spdp.cli._server._worker import Assignment

_PAGE = Path(__file__).with_name("page")
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; connect-src 'self'; "
    "img-src data: blob: {}; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_FILES = {
    "workbook": ("{} plan.xlsx", _WORKBOOK),
    "tomorrow": ("Left from {}.xlsx", _WORKBOOK),
    "export": ("{}.zip", "application/zip"),
    "driver": ("{} {}.html", "text/html"),
}


class DeskRoutes:
    def __init__(
        self,
        store: DeskStore,
        quick: WorkerPool,
        searching: WorkerPool,
        roads: HeldRoads,
        geocoder: str | None,
        tiles: dict[str, str] | None,
    ) -> None:
        self._store, self._quick, self._searching = store, quick, searching
        self._roads, self._geocoder, self._tiles = roads, geocoder, tiles
        self._searches: dict[int, tuple[str, Job]] = {}  # by day, the last one and its basis

    def app(self) -> FastAPI:
        app, day = new_app(openapi_url=None), "/api/days/{day}"
        app.get("/")(self._page)
        app.get("/plotly.js")(_plotly)
        app.get("/api/days")(self._days)
        app.post("/api/days")(self._upload)
        app.post("/api/example")(self._example)
        app.get(day)(self._overview)
        app.delete(day)(self._unlist)
        app.post(f"{day}/search")(self._search)
        app.delete(f"{day}/search")(self._stop)
        app.post(f"{day}/fleet")(self._fleet)
        app.post(day + "/{task}")(self._task)
        app.get(day + "/views/{view}")(self._view)
        app.get(day + "/files/{kind}")(self._file)
        # The scripts import each other by their places in the package.
        app.mount("/cli/_desk/page", _Fresh(directory=_PAGE))
        app.mount("/spdp/_report", _Fresh(packages=[("spdp._report", ".")]))
        return app

    async def _page(self) -> Response:
        policy = _POLICY.format(self._tiles["origin"] if self._tiles else "")
        headers = {"Content-Security-Policy": policy, "Cache-Control": "no-cache"}
        return Response((_PAGE / "desk.html").read_bytes(), 200, headers, "text/html")

    def _days(self) -> Response:
        carried = self._store.recall("carried", {})
        carried = {key: value for key, value in carried.items() if key != "rows"} or None
        folder = str(self._store.path.parent)
        return _json({"days": self._store.listed(), "carried": carried, "folder": folder})

    def _unlist(self, day: int) -> Response:
        self._store.unlist(day)
        return _json(None)

    def _overview(self, day: int) -> Response:
        stored = self._stored(day)
        state, (basis, job) = stored.state, self._searches.get(day, (None, None))
        if job and basis != state.basis:  # its plans would be of a day that is no more
            self._searching.cancel(job)
            job = None
        news = state.revision.events if state.revision else ()
        return _json(
            {key: getattr(stored, key) for key in ("id", "version", "undo", "redo", "front")}
            | {key: getattr(state, key) for key in ("name", "phase", "rate", "follows", "ticks")}
            | {
                "events": [(event.time, event.text) for event in state.events],
                "news": [(event.time, event.text) for event in news],
                "now": state.revision and state.revision.now,
                "staysPut": not state.revision or state.revision.stays_put,
                "search": job and self._account_of(job),
            }
        )

    def _account_of(self, job: Job) -> dict[str, Any] | None:
        if job.reply.done():
            reply = job.reply.result()
            return {"failure": reply.body.decode()} if reply.code and not job.is_cancelled else None
        fraction = job.progress and job.progress.fraction
        return {"fraction": fraction, "isWarming": not self._searching.ready.done()}

    async def _search(self, request: Request, day: int) -> Response:
        """There is one search at a time."""
        basis = (await asyncio.to_thread(self._stored, day)).state.basis
        for _, other in self._searches.values():
            self._searching.cancel(other)
        self._searches[day] = basis, await self._submit(request, self._searching, "search", day=day)
        return _json(None)

    async def _stop(self, day: int) -> Response:
        if day in self._searches:
            self._searching.cancel(job := self._searches[day][1])
            await asyncio.shield(asyncio.wrap_future(job.reply))
        return _json(None)

    async def _upload(self, request: Request, name: str) -> Response:
        return response_of(await self._ask(request, "upload", name=name))

    async def _example(self, request: Request) -> Response:
        return response_of(await self._ask(request, "example"))

    async def _fleet(self, request: Request, day: int, version: int, name: str) -> Response:
        return response_of(await self._ask(request, "fleet", day=day, version=version, name=name))

    async def _task(
        self, request: Request, day: int, task: Literal["act", "quote", "tomorrow"]
    ) -> Response:
        return response_of(await self._ask(request, task, day=day))

    async def _view(
        self, request: Request, day: int, view: Literal["sheet", "plan", "front", "closing"]
    ) -> Response:
        return response_of(await self._ask(request, "view", day=day, view=view))

    async def _file(
        self,
        request: Request,
        day: int,
        kind: Literal["workbook", "tomorrow", "export", "driver"],
        vehicle: str = "",
    ) -> Response:
        reply = await self._ask(request, "file", day=day, kind=kind, vehicle=vehicle)
        if reply.code:
            return response_of(reply)
        pattern, media = _FILES[kind]
        name = pattern.format((await asyncio.to_thread(self._stored, day)).state.name, vehicle)
        name = quote(re.sub(r'[\0-\x1f<>:"/\\|?*]', "_", name), safe="")
        manner = "inline" if kind == "driver" else "attachment"
        return Response(
            reply.body, 200, {"Content-Disposition": f"{manner}; filename*=UTF-8''{name}"}, media
        )

    async def _ask(self, request: Request, task: str, **given: Any) -> Reply:
        job = await self._submit(request, self._quick, task, **given)
        return (await awaited(request, self._quick, job))._replace(
            headers={"Cache-Control": "no-store"}
        )

    async def _submit(self, request: Request, pool: WorkerPool, task: str, **given: Any) -> Job:
        def assigned(body: bytes) -> Assignment:
            setting = self._store.path.parent, self._roads.network, self._geocoder, self._tiles
            return Assignment("spdp.cli._desk._work:run", (task, setting, body, given))

        job = await submitted(request, pool, assigned, is_detached=pool is self._searching)
        job.reply.add_done_callback(self._roads.see_to)
        return job

    def _stored(self, day: int) -> StoredDay:
        try:
            return self._store.day(day)
        except InputError as error:
            raise Refusal(404, str(error)) from None


class _Fresh(StaticFiles):
    """Scripts and styles only. A browser asks each time, so that it never mixes two versions."""

    async def get_response(self, path: str, scope: Any) -> Response:
        if not path.endswith((".js", ".css")):
            raise Refusal(404, "there is no such file")
        response = await super().get_response(path, scope)
        response.headers["Cache-Control"] = "no-cache"
        response.headers["Content-Type"] = (
            f"text/{'css' if path.endswith('.css') else 'javascript'}"
        )
        return response


def _json(value: Any) -> Response:
    return response_of(Reply(200, json_of(value), {"Cache-Control": "no-store"}))


@cache
def _plotly_script() -> bytes:
    from plotly.offline import get_plotlyjs

    return get_plotlyjs().encode()


def _plotly() -> Response:
    return Response(_plotly_script(), media_type="text/javascript")
