"""A mock of GitHub and the catalog, which serves the last commit on loopback."""

import asyncio
from base64 import b64encode
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from aiohttp import (
    ClientHandlerType,
    ClientRequest,
    ClientResponse,
    ClientSession,
    web,
)
from aiohttp.test_utils import TestServer

ROOT = Path(__file__).resolve().parent.parent
HOST = "127.0.0.1"
REPOSITORY = "owner/name"
BRANCH = "main"
API = f"/api.github.com/repos/{REPOSITORY}"

# Each path starts with the name of the host that is being mocked.
routes = web.RouteTableDef()


async def git(*arguments: str) -> bytes:
    process = await asyncio.create_subprocess_exec(
        "git", *arguments, cwd=ROOT, stdout=asyncio.subprocess.PIPE
    )
    output, _ = await process.communicate()
    if process.returncode:
        raise web.HTTPNotFound
    return output


async def committed_file(request: web.Request) -> bytes:
    return await git("show", f"HEAD:{request.match_info['path']}")


@routes.get("/data-v2.hacs.xyz/{section}/data.json")
async def empty_catalog(request: web.Request) -> web.Response:
    is_list = request.match_info["section"] in ("critical", "removed")
    return web.json_response([] if is_list else {})


@routes.post("/github.com/login/device/code")
async def login_code(request: web.Request) -> web.Response:
    codes = {"device_code": "device", "user_code": "user"}
    return web.json_response({**codes, "expires_in": 900, "interval": 1})


@routes.post("/github.com/login/oauth/access_token")
async def login_token(request: web.Request) -> web.Response:
    return web.json_response({"access_token": "placeholder"})


@routes.get(API)
async def repository(request: web.Request) -> web.Response:
    facts = {"id": 1, "full_name": REPOSITORY, "default_branch": BRANCH}
    return web.json_response(facts)


@routes.get(f"{API}/releases")
async def releases(request: web.Request) -> web.Response:
    # No releases: the integration must install before any release is published.
    return web.json_response([])


@routes.get(f"{API}/branches/{BRANCH}")
async def branch(request: web.Request) -> web.Response:
    commit = await git("rev-parse", "HEAD")
    return web.json_response({"commit": {"sha": commit.decode().strip()}})


@routes.get(f"{API}/git/trees/{BRANCH}")
async def tree(request: web.Request) -> web.Response:
    listing = await git("ls-tree", "-r", "-t", "HEAD")
    rows = (line.split(maxsplit=3) for line in listing.decode().splitlines())
    entries = [{"type": kind, "path": path} for _, kind, _, path in rows]
    return web.json_response({"tree": entries})


@routes.get(API + "/contents/{path:.+}")
async def contents(request: web.Request) -> web.Response:
    content = b64encode(await committed_file(request)).decode()
    return web.json_response({"content": content})


@routes.get(f"/raw.githubusercontent.com/{REPOSITORY}" + "/{ref}/{path:.+}")
async def raw_file(request: web.Request) -> web.Response:
    return web.Response(body=await committed_file(request))


@routes.get(f"/github.com/{REPOSITORY}/archive/refs/heads/{BRANCH}.zip")
async def archive(request: web.Request) -> web.Response:
    # GitHub's archives have one top folder, which the Marketplace removes.
    content = await git("archive", "--format=zip", f"--prefix=name-{BRANCH}/", "HEAD")
    return web.Response(body=content)


@asynccontextmanager
async def github_session() -> AsyncIterator[ClientSession]:
    """Yield an HTTP client that sends every request to the mock server."""
    application = web.Application()
    application.add_routes(routes)

    async def divert(request: ClientRequest, send: ClientHandlerType) -> ClientResponse:
        request.url = server.make_url(f"/{request.url.host}{request.url.path_qs}")
        return await send(request)

    async with (
        TestServer(application, host=HOST) as server,
        ClientSession(middlewares=[divert]) as session,
    ):
        yield session
