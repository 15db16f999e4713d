"""A session with no browser: it speaks Streamlit's protocol to a server on this machine."""

import asyncio
import hashlib
import time
from contextlib import asynccontextmanager

import websockets
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState

PATIENCE = 180  # seconds for one action


@asynccontextmanager
async def session(port):
    url = f"ws://127.0.0.1:{port}/_stcore/stream"
    options = {"max_size": None, "ping_interval": None, "proxy": None, "compression": None}
    async with websockets.connect(url, subprotocols=["streamlit"], **options) as socket:
        yield Session(socket)


class Session:
    """Each action returns the seconds until the page is finished.

    It leaves `errors`, `content` with all the page's bytes, and `run`, a digest of what is played.
    """

    def __init__(self, socket):
        self.socket, self.query, self.page = socket, "", ""
        self.pages, self.widgets = {}, {}
        self.errors, self.content, self.run = [], b"", None
        self.timers = {}  # for each part that refreshes itself: when next, and how often

    async def open(self, page="", query=""):
        self.query = query
        return await self._rerun(page_name=page)

    async def go_to(self, title):
        self.page, self.query = self.pages[title], ""
        return await self._rerun()

    async def set(self, label, value=True):
        """Change a control. With no value, press a button."""
        return await self._rerun([self.state(label, value)])

    async def paste(self, cells):
        states = self.state("Cells copied from a spreadsheet", cells), self.state("Read the cells")
        return await self._rerun(states)

    async def linger(self, seconds):
        """Stay on the page, and refresh its parts when they are due, as a browser does."""
        end = time.monotonic() + seconds
        while self.timers and (due := min(self.timers.values()))[0] < end:
            part = min(self.timers, key=self.timers.get)
            await asyncio.sleep(due[0] - time.monotonic())
            self.timers[part] = (time.monotonic() + due[1], due[1])
            await self._rerun(part=part)
        await asyncio.sleep(end - time.monotonic())

    async def see_result(self):
        """Stay until no progress bar is left. Returns the seconds that it took."""
        began = time.perf_counter()
        while "Stop" in self.widgets:
            assert time.perf_counter() < began + PATIENCE
            await self.linger(0.1)
        return time.perf_counter() - began

    def state(self, label, value=True):
        field = {bool: "trigger_value", int: "double_value", str: "string_value"}[type(value)]
        return WidgetState(id=self.widgets[label].id, **{field: value})

    async def _rerun(self, states=(), page_name="", part=""):
        request = BackMsg()
        rerun = request.rerun_script
        rerun.query_string, rerun.page_script_hash = self.query, self.page
        rerun.page_name, rerun.fragment_id, rerun.is_auto_rerun = page_name, part, bool(part)
        rerun.widget_states.widgets.extend(states)
        began = time.perf_counter()
        await self.socket.send(request.SerializeToString())
        if not part:
            self.errors, self.content, self.run = [], bytearray(), None
        async with asyncio.timeout(PATIENCE):
            while not self._receive(await self.socket.recv()):
                pass
        return time.perf_counter() - began

    def _receive(self, content):
        """Whether the page is finished."""
        self.content += content
        message = ForwardMsg.FromString(content)
        match message.WhichOneof("type"):
            case "script_finished":
                return message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN
            case "auto_rerun":
                every = message.auto_rerun.interval
                self.timers[message.auto_rerun.fragment_id] = (time.monotonic() + every, every)
            case "page_info_changed":
                self.query = message.page_info_changed.query_string
            case "navigation":  # the whole page is being drawn anew
                self.widgets, self.timers = {}, {}
                self.page = message.navigation.page_script_hash
                self.pages = {p.page_name: p.page_script_hash for p in message.navigation.app_pages}
            case "delta" if kind := message.delta.new_element.WhichOneof("type"):
                self._note(kind, getattr(message.delta.new_element, kind))
        return False

    def _note(self, kind, element):
        if kind == "exception":
            self.errors.append(element.message)
        elif kind == "alert" and element.format == Alert.ERROR:
            self.errors.append(element.body)
        elif kind == "bidi_component" and element.component_name == "em_player":
            self.run = hashlib.sha256(element.bytes).hexdigest()
        elif kind in ("selectbox", "number_input", "button", "text_area"):
            self.widgets.setdefault(element.label, element)
