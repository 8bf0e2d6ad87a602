import asyncio
import math
from types import SimpleNamespace

from sparqlcoref.sources.cluster import ledger
from sparqlcoref.sources.net.budget import Budget
from sparqlcoref.sources.net.gate import Limits


def test_the_rate_and_a_pause_hold_for_all_who_ask(monkeypatch):
    times, clock = [], SimpleNamespace(monotonic=lambda: clock.now, now=0.0)

    async def sleep(seconds):
        clock.now += seconds

    monkeypatch.setattr(ledger, "time", clock)
    monkeypatch.setattr(
        ledger, "asyncio", SimpleNamespace(sleep=sleep, Semaphore=asyncio.Semaphore)
    )
    book = ledger.Ledger("run", "client", Budget(4, None), {"host": Limits(9, 0.25)})
    scheduler = SimpleNamespace(handlers={})

    async def ask():
        await book.start(scheduler)
        answer = scheduler.handlers["run"]
        for asker in "abcd":
            assert (
                await answer("enter", {"asker": asker, "host": "host", "limits": (9, 0)})
                == math.inf
            )
            times.append(clock.now)
            if asker == "c":
                await answer("pause", {"host": "host", "seconds": 7})
        return await answer("enter", {"asker": "a", "host": "other", "limits": (9, 0)})

    assert "budget of 4 requests" in asyncio.run(ask())
    assert times == [0, 0.25, 0.5, 7.5]
