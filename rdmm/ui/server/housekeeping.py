"""What the server does unasked: saving, collecting garbage and expiring."""

from __future__ import annotations

import atexit
import gc
import itertools
import threading
import time

from rdmm.ui.server.disk.store import Store
from rdmm.ui.server.workspace import Server

_ROUND_SECONDS = 0.5
# The slower chores come round once in so many rounds.
_COLLECT_EVERY, _SWEEP_EVERY = 2, 20


def start_housekeeping(server: Server, store: Store | None) -> None:
    threading.Thread(target=_keep_house, args=(server, store), daemon=True).start()
    if store:
        atexit.register(store.save)


def _keep_house(server: Server, store: Store | None) -> None:
    collected_for = server.last_seen
    for count in itertools.count():
        began, is_sweeping = time.monotonic(), count % _SWEEP_EVERY == 0
        if is_sweeping:
            server.expire()
        if store:
            store.save(retry=is_sweeping)
            if is_sweeping:
                store.sweep()
        # A page's run leaves cycles that hold tables, and Python counts objects, not bytes.
        if count % _COLLECT_EVERY == 0 and server.last_seen != collected_for:
            collected_for = server.last_seen
            gc.collect()
        # However large the tables, this takes at most half of a core from the pages.
        time.sleep(max(_ROUND_SECONDS, time.monotonic() - began))
