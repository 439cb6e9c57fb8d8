"""The service's routes. docs/service.md describes them."""

import asyncio
from typing import Annotated, Any

from fastapi import FastAPI, Query, Request, Response
from pydantic import BaseModel

from spdp._input._speed import Speed
from spdp._version import __version__
from spdp.cli._server import _bodies as bodies
from spdp.cli._server._handling import awaited, new_app, submitted
from spdp.cli._server._held_roads import HeldRoads
from spdp.cli._server._http import response_of
from spdp.cli._server._jobs import Jobs, account_of
from spdp.cli._server._pool import WorkerPool
from spdp.cli._server._replies import Reply, json_of
from spdp.cli._server._worker import Assignment

_AsJob = Annotated[bool, Query(description="Answer at once with a job to follow.")]
_Wait = Annotated[float, Query(ge=0, le=60, description="Seconds to wait for the job's end.")]

_VROOM = "A problem in VROOM's layout, with `options`: g, c, l, t and x."
_VROOM_PATHS = ("/", "/optimization", "/vroom/v0")  # the last two are openrouteservice's
_OWN: dict[str, tuple[str, type[BaseModel], type[BaseModel]]] = {
    "front": ("Search for a front", bodies.SearchBody, bodies.FrontAnswer),
    "proof": ("Prove a front", bodies.SolvingBody, bodies.FrontAnswer),
    "quote": ("Price the requests that a plan leaves out", bodies.QuoteBody, bodies.QuotesAnswer),
    "check": ("Check a plan, and give its schedules", bodies.CheckBody, bodies.CheckAnswer),
}
_ERRORS: dict[int | str, dict[str, Any]] = {
    "default": {"model": bodies.ErrorAnswer, "description": "A refusal. 503 has Retry-After."}
}
_STOPPING_SECONDS = 10  # by which a cancelled job has ended


class Service:
    def __init__(self, pool: WorkerPool, roads: HeldRoads, speed: Speed | None) -> None:
        self._pool, self._roads, self._speed, self._jobs = pool, roads, speed, Jobs()

    def app(self) -> FastAPI:
        app = new_app(responses=_ERRORS)
        for path in _VROOM_PATHS:
            schema = {"type": "object", "description": _VROOM}
            self._add_run(app, path, "vroom", "Answer as VROOM does", schema, dict[str, Any])
        for name, (summary, body, answer) in _OWN.items():
            self._add_run(app, f"/v1/{name}", name, summary, body.model_json_schema(), answer)
        app.get("/health", operation_id="health", summary="200 once it can solve")(self._health)
        app.head("/health", include_in_schema=False)(self._health)
        job: dict[str, Any] = {"path": "/v1/jobs/{id}", "response_model": bodies.JobAnswer}
        app.get(**job, operation_id="follow", summary="Follow a job")(self._follow)
        app.delete(**job, operation_id="cancel", summary="Stop a job")(self._cancel)
        return app

    def _add_run(
        self, app: FastAPI, path: str, route: str, summary: str, schema: Any, answer: Any
    ) -> None:
        async def post(request: Request, job: _AsJob = False) -> Response:
            return await self._run(request, route, job)

        content = {"application/json": {"schema": schema}}
        app.post(
            path,
            operation_id=route,
            summary=summary,
            response_model=answer,
            responses={202: {"model": bodies.JobAnswer, "description": "With `job=true`."}},
            openapi_extra={"requestBody": {"required": True, "content": content}},
            include_in_schema=path not in _VROOM_PATHS[1:],
        )(post)

    async def _run(self, request: Request, route: str, is_detached: bool) -> Response:
        def assigned(body: bytes) -> Assignment:
            given = route, body, self._pool.limits, self._roads.network, self._speed
            return Assignment("spdp.cli._server._work:run", given)

        job = await submitted(request, self._pool, assigned, is_detached)
        job.reply.add_done_callback(self._roads.see_to)
        if not is_detached:
            return response_of(await awaited(request, self._pool, job))
        name = self._jobs.add(job)
        asyncio.wrap_future(job.reply).add_done_callback(lambda _: self._jobs.note_end(name))
        headers = {"Location": f"/v1/jobs/{name}"}
        return response_of(account_of(name, job)._replace(status=202, headers=headers))

    async def _health(self) -> Response:
        if self._pool.is_closing or not self._pool.ready.done():
            raise self._pool.busy(
                f"the service is {'stopping' if self._pool.is_closing else 'starting'}"
            )
        return response_of(Reply(200, json_of({"status": "healthy", "version": __version__})))

    async def _follow(self, id: str, wait: _Wait = 0) -> Response:
        job = self._jobs.find(id)
        deadline = asyncio.get_running_loop().time() + wait
        while not job.reply.done() and asyncio.get_running_loop().time() < deadline:
            await asyncio.sleep(0.02)
        return response_of(account_of(id, job))

    async def _cancel(self, id: str) -> Response:
        """It answers once the job has ended, with the best that it had found as its result."""
        self._pool.cancel(self._jobs.find(id))
        return await self._follow(id, _STOPPING_SECONDS)
