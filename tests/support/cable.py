"""A TCP relay in front of a test's own server, whose connections can be cut."""

import socket
import socketserver
import threading
from contextlib import contextmanager, suppress


class Cable(socketserver.ThreadingTCPServer):
    """Relays to `port` on this machine. With a port of None it hangs up on everyone."""

    daemon_threads = True

    def __init__(self, port):
        super().__init__(("127.0.0.1", 0), None)
        self.port, self.sockets = port, []
        self.url = f"http://localhost:{self.server_address[1]}"

    def finish_request(self, browser, _):
        if self.port is None:
            return
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.port)) as server:
            self.sockets += [browser, server]
            threading.Thread(target=_copy, args=(browser, server), daemon=True).start()
            _copy(server, browser)

    def cut(self):
        self.port = None
        while self.sockets:
            with suppress(OSError):
                self.sockets.pop().shutdown(socket.SHUT_RDWR)


def _copy(source, target):
    with suppress(OSError):
        while chunk := source.recv(1 << 16):
            target.sendall(chunk)
        target.shutdown(socket.SHUT_WR)


@contextmanager
def cable_to(port):
    with Cable(port) as cable:
        threading.Thread(target=cable.serve_forever, daemon=True).start()
        try:
            yield cable
        finally:
            cable.cut()
            cable.shutdown()
