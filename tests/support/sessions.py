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

    def state(self, label, value=True):
        field = {bool: "trigger_value", int: "double_value", str: "string_value"}[type(value)]
        return WidgetState(id=self.widgets[label].id, **{field: value})

    async def _rerun(self, states=(), page_name=""):
        request = BackMsg()
        rerun = request.rerun_script
        rerun.query_string, rerun.page_script_hash = self.query, self.page
        rerun.page_name = page_name
        rerun.widget_states.widgets.extend(states)
        began = time.perf_counter()
        await self.socket.send(request.SerializeToString())
        self.widgets, self.errors, self.content, self.run = {}, [], bytearray(), None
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
                return message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY
            case "page_info_changed":
                self.query = message.page_info_changed.query_string
            case "navigation":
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
