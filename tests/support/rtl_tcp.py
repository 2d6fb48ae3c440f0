# SPDX-License-Identifier: GPL-3.0-or-later
"""A small rtl_tcp server on loopback that plays samples in a loop."""

import contextlib
import select
import socket
import struct
import threading
import time

FREQUENCY, RATE, GAIN_MODE, GAIN, PPM = 1, 2, 3, 4, 5


class Server(threading.Thread):
    """After `limit` samples it falls silent, or with `hang_up` closes the connection."""

    def __init__(self, cu8, rate, limit=float("inf"), hang_up=False):
        super().__init__(daemon=True)
        self._data, self._rate, self._limit, self._hang_up = cu8, rate, limit, hang_up
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._listener.settimeout(60)
        self._ended = threading.Event()
        self.device = f"rtl_tcp=127.0.0.1:{self._listener.getsockname()[1]}"
        self.settings = {}

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *error):
        self._ended.set()
        self._listener.close()

    def run(self):
        with contextlib.suppress(OSError, struct.error), self._listener.accept()[0] as client:
            client.sendall(b"RTL0" + struct.pack(">II", 5, 29))
            start, sent = time.monotonic(), 0
            while not self._ended.wait(0.005):
                while select.select([client], [], [], 0)[0]:
                    command, value = struct.unpack(">Bi", client.recv(5, socket.MSG_WAITALL))
                    self.settings[command] = value
                while sent < min(self._limit, (time.monotonic() - start) * self._rate):
                    piece = self._data[2 * sent % len(self._data) :][:16384]
                    client.sendall(piece)
                    sent += len(piece) // 2
                if sent >= self._limit and self._hang_up:
                    return
