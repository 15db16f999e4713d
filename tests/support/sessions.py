"""A session with no browser: it speaks Streamlit's protocol to a server on this machine.

Like a browser, it reruns only a widget's own fragment, tells the server which messages it still
has, and fetches each packed run that is not in its cache.
"""

import asyncio
import gzip
import hashlib
import json
import time
from collections import Counter
from contextlib import asynccontextmanager, closing
from http.client import HTTPConnection

import websockets
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState

PATIENCE = 180  # seconds for one action
_CACHED_RUNS = 2  # of the script, for which a browser keeps a message
_WIDGETS = ("selectbox", "number_input", "button", "text_area", "slider", "button_group", "radio")


@asynccontextmanager
async def session(port):
    url = f"ws://127.0.0.1:{port}/_stcore/stream"
    options = {"max_size": None, "ping_interval": None, "proxy": None, "compression": None}
    with closing(HTTPConnection("127.0.0.1", port, timeout=PATIENCE)) as http:
        connecting = websockets.connect(
            url, subprotocols=["streamlit"], open_timeout=PATIENCE, **options
        )
        async with connecting as socket:
            yield Session(socket, http)


class Session:
    """Each action returns the seconds until the page is finished and its run has arrived.

    It leaves `errors`, `content` with all the bytes that it brought, and `run`, a digest of what
    is played. `traffic` counts the messages, elements, bytes and whole pages of all actions.
    """

    def __init__(self, socket, http):
        self.socket, self.http, self.query, self.page = socket, http, "", ""
        self.pages, self.content, self.run, self.traffic = {}, bytearray(), None, Counter()
        self.drawn = {}  # for each place on the page, its delta
        self.timers = {}  # for each fragment that refreshes itself: when next, and how often
        self._messages, self._runs, self._finished = {}, {}, 0

    def elements(self, *kinds):
        return [
            getattr(delta.new_element, kind)
            for delta in self.drawn.values()
            if (kind := delta.new_element.WhichOneof("type")) in kinds
        ]

    @property
    def widgets(self):
        """The first with each label."""
        found = {}
        for widget in self.elements(*_WIDGETS):
            found.setdefault(widget.label, widget)
        return found

    @property
    def errors(self):
        alerts = [alert.body for alert in self.elements("alert") if alert.format == Alert.ERROR]
        return [*alerts, *(error.message for error in self.elements("exception"))]

    async def open(self, page="", query=""):
        self.query = query
        return await self._rerun(page_name=page)

    async def go_to(self, title):
        """Or to a path such as "choose_k", for a page that is not in the menu."""
        self.page, self.query = self.pages[title], ""
        return await self._rerun()

    async def set(self, label, value=True):
        """Change a control. With no value, press a button. A list is for a slider or pills."""
        return await self._rerun([self.state(label, value)], fragment=self._fragment_of(label))

    async def unfold(self, label):
        """Open a popover that draws its contents only then."""
        delta = next(d for d in self.drawn.values() if d.add_block.popover.label == label)
        state = WidgetState(id=delta.add_block.popover.id, bool_value=True)
        return await self._rerun([state], fragment=delta.fragment_id)

    async def ask_for_download(self):
        """Press the page's one download button. Returns the address, once the file is written."""
        (button,) = self.elements("download_button")
        operation = {"session_id": self.id, "deferred_file": {"file_id": button.deferred_file_id}}
        await self.socket.send(BackMsg(backend_operation_request=operation).SerializeToString())
        while True:
            message = ForwardMsg.FromString(await self.socket.recv())
            if message.HasField("backend_operation_response"):
                return message.backend_operation_response.deferred_file.url

    async def paste(self, cells):
        states = self.state("Cells copied from a spreadsheet", cells), self.state("Read the cells")
        return await self._rerun(states)

    async def linger(self, seconds):
        """Stay on the page, and refresh its fragments when they are due, as a browser does."""
        end = time.monotonic() + seconds
        while self.timers and (due := min(self.timers.values()))[0] < end:
            fragment = min(self.timers, key=self.timers.get)
            await asyncio.sleep(due[0] - time.monotonic())
            self.timers[fragment] = (time.monotonic() + due[1], due[1])
            await self._rerun(fragment=fragment, by_timer=True)
        await asyncio.sleep(end - time.monotonic())

    async def see_result(self):
        """Stay until no progress bar is left. Returns the seconds that it took."""
        began = time.perf_counter()
        while "Stop" in self.widgets:
            assert time.perf_counter() < began + PATIENCE
            await self.linger(0.1)
        return time.perf_counter() - began

    def state(self, label, value=True):
        state = WidgetState(id=self.widgets[label].id)
        if isinstance(value, list):
            state.string_array_value.data.extend(value)
        else:
            field = {bool: "trigger_value", int: "double_value", str: "string_value"}[type(value)]
            setattr(state, field, value)
        return state

    def _fragment_of(self, label):
        widget = self.widgets[label]
        for delta in self.drawn.values():
            kind = delta.new_element.WhichOneof("type")
            if kind in _WIDGETS and getattr(delta.new_element, kind).id == widget.id:
                return delta.fragment_id
        raise LookupError(label)

    async def _rerun(self, states=(), page_name="", fragment="", by_timer=False):
        request = BackMsg()
        rerun = request.rerun_script
        rerun.query_string, rerun.page_script_hash = self.query, self.page
        rerun.page_name, rerun.fragment_id, rerun.is_auto_rerun = page_name, fragment, by_timer
        rerun.widget_states.widgets.extend(states)
        rerun.cached_message_hashes.extend(self._messages)
        began = time.perf_counter()
        await self.socket.send(request.SerializeToString())
        if not by_timer:
            self.content = bytearray()
        async with asyncio.timeout(PATIENCE):
            while not self._receive(await self.socket.recv()):
                pass
            await self._load_run()
        return time.perf_counter() - began

    def _receive(self, content):
        """Whether the page is finished."""
        self.content += content
        self.traffic.update(messages=1, bytes=len(content))
        message = ForwardMsg.FromString(content)
        place = tuple(message.metadata.delta_path)
        if message.ref_hash:
            message = self._messages[message.ref_hash][0]
        if message.metadata.cacheable:
            self._messages[message.hash] = message, self._finished
        match message.WhichOneof("type"):
            case "script_finished":
                if message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:
                    self._age_messages()
                return message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN
            case "new_session":
                self.id = message.new_session.initialize.session_id
            case "auto_rerun":
                every = message.auto_rerun.interval
                self.timers[message.auto_rerun.fragment_id] = (time.monotonic() + every, every)
            case "page_info_changed":
                self.query = message.page_info_changed.query_string
            case "navigation":  # the whole page is being drawn anew
                self.drawn, self.timers = {}, {}
                self.traffic["pages"] += 1
                self.page = message.navigation.page_script_hash
                self.pages = {
                    page.url_pathname if page.is_hidden else page.page_name: page.page_script_hash
                    for page in message.navigation.app_pages
                }
            case "delta":
                self.traffic["elements"] += 1
                if message.delta.HasField("add_block"):  # all that is in it comes again
                    self.drawn = {
                        at: d for at, d in self.drawn.items() if at[: len(place)] != place
                    }
                self.drawn[place] = message.delta
        return False

    def _age_messages(self):
        self._finished += 1
        oldest = self._finished - _CACHED_RUNS
        self._messages = {key: kept for key, kept in self._messages.items() if kept[1] >= oldest}

    async def _load_run(self):
        self.run = None
        for component in self.elements("bidi_component"):
            if component.component_name == "em_player":
                name = json.loads(component.json)["run"]
                if name not in self._runs:
                    packed = await asyncio.to_thread(self._fetch, f"/emlib-player/runs/{name}")
                    self.content += packed
                    self._runs[name] = hashlib.sha256(packed).hexdigest()
                self.run = self._runs[name]

    def _fetch(self, path):
        """As from another machine, so it comes compressed."""
        headers = {"Host": "classroom.test", "Accept-Encoding": "gzip"}
        try:
            self.http.request("GET", path, headers=headers)
            response = self.http.getresponse()
        except ConnectionError:  # the server closes an idle connection
            self.http.close()
            self.http.request("GET", path, headers=headers)
            response = self.http.getresponse()
        body = response.read()
        assert response.status == 200
        self.traffic["bytes"] += len(body)
        return gzip.decompress(body)
