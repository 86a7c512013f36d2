"""Passes one TCP port to another, with a random delay each way. Order is kept.

Usage: python -m benchmarks.relay FROM_PORT TO_PORT LEAST_S MOST_S
"""

import asyncio
from contextlib import suppress
import random
import sys

ONE_WAY_S = tuple(map(float, sys.argv[3:]))
chance = random.Random(0)


async def carry(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    loop, due_s = asyncio.get_running_loop(), 0.0
    with suppress(ConnectionError):
        while data := await reader.read(65536):
            due_s = max(due_s + 1e-6, loop.time() + chance.uniform(*ONE_WAY_S))
            loop.call_at(due_s, writer.write, data)
    loop.call_at(due_s + 1e-6, writer.close)


async def connect(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    far_reader, far_writer = await asyncio.open_connection("127.0.0.1", sys.argv[2])
    await asyncio.gather(carry(reader, far_writer), carry(far_reader, writer))


async def main() -> None:
    server = await asyncio.start_server(connect, "127.0.0.1", int(sys.argv[1]))
    await server.serve_forever()


asyncio.run(main())
