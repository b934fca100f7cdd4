"""A browser tab without the browser: it speaks Streamlit's protocol and draws nothing.

So a room of them measures the server, and leaves it the cores.
"""

from __future__ import annotations

import asyncio
import json
from contextlib import suppress
from typing import Any, Self

from streamlit.components.v2.bidi_component.main import _make_trigger_id
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import connect
from websockets.exceptions import ConnectionClosed

PATIENCE_SECONDS = 150


class Tab:
    """One visitor. Like a browser, it polls each fragment as often as the server asks."""

    def __init__(self, port: int) -> None:
        self._address = f"127.0.0.1:{port}"
        self._page = ""
        self._elements: dict[tuple[int, ...], tuple[str, Any, str]] = {}
        self._polls: dict[str, asyncio.Task[None]] = {}
        self._finished = asyncio.Event()

    async def open(self, page: str = "") -> Self:
        self._socket = await connect(f"ws://{self._address}/_stcore/stream", max_size=None)
        self._listener = asyncio.create_task(self._listen())
        await self.go(page)
        return self

    async def close(self) -> None:
        for task in (self._listener, *self._polls.values()):
            task.cancel()
        await self._socket.close()

    async def go(self, page: str) -> None:
        self._page = ""
        await self._run(page_name=page)

    async def press(self, label: str) -> None:
        await self.set(label, "button", trigger_value=True)

    async def set(self, label: str, kind: str, **value: Any) -> None:
        """Give the widget with this label a value, as one field of a WidgetState."""
        widget, fragment = self._find(kind, label)
        await self._run(widget_states={"widgets": [{"id": widget.id, **value}]}, **fragment)

    async def tell(self, component: str, event: str, value: Any) -> None:
        """Send an event from a component of ours, as its script would."""
        widget, fragment = self._find("bidi_component", component)
        events = json.dumps([{"event": event, "value": value}])
        widgets = [{"id": _make_trigger_id(widget.id, "events"), "json_trigger_value": events}]
        await self._run(widget_states={"widgets": widgets}, **fragment)

    def data_of(self, component: str) -> Any:
        return json.loads(self._find("bidi_component", component)[0].json)

    def shows(self, text: str) -> bool:
        return any(text in getattr(body, "body", "") for _, body, _ in self._elements.values())

    async def sees(self, text: str) -> None:
        """Wait for the end of a run that draws this text."""
        async with asyncio.timeout(PATIENCE_SECONDS):
            while not self.shows(text):
                self._finished.clear()
                await self._finished.wait()

    def _find(self, kind: str, name: str) -> tuple[Any, dict[str, str]]:
        for own, body, fragment in self._elements.values():
            if own == kind and name == (getattr(body, "component_name", None) or body.label):
                return body, {"fragment_id": fragment}
        raise LookupError(f"The page has no {kind} called {name}.")

    async def _send(self, **state: Any) -> None:
        message = BackMsg(rerun_script=ClientState(page_script_hash=self._page, **state))
        await self._socket.send(message.SerializeToString())

    async def _run(self, **state: Any) -> None:
        self._finished.clear()
        await self._send(**state)
        await asyncio.wait_for(self._finished.wait(), PATIENCE_SECONDS)

    async def _poll(self, fragment: str, seconds: float) -> None:
        for _ in range(int(PATIENCE_SECONDS / seconds)):
            await asyncio.sleep(seconds)
            await self._send(fragment_id=fragment, is_auto_rerun=True)

    async def _listen(self) -> None:
        with suppress(ConnectionClosed):
            async for frame in self._socket:
                assert isinstance(frame, bytes)
                self._hear(ForwardMsg.FromString(frame))

    def _hear(self, message: ForwardMsg) -> None:
        match message.WhichOneof("type"):
            case "new_session" if not message.metadata.run.fragment_ids:
                self._elements = {}
                while self._polls:
                    self._polls.popitem()[1].cancel()
            case "navigation":
                self._page = message.navigation.page_script_hash
            case "auto_rerun":
                asked = message.auto_rerun
                if earlier := self._polls.get(asked.fragment_id):
                    earlier.cancel()
                poll = self._poll(asked.fragment_id, asked.interval)
                self._polls[asked.fragment_id] = asyncio.create_task(poll)
            case "delta" if kind := message.delta.new_element.WhichOneof("type"):
                drawn = kind, getattr(message.delta.new_element, kind), message.delta.fragment_id
                self._elements[tuple(message.metadata.delta_path)] = drawn
            case "script_finished":
                if message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                    self._finished.set()
