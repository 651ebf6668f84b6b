# SPDX-License-Identifier: GPL-3.0-or-later
"""Usage: udp_nodes.py NAME [OPTION...], in a network namespace of its own.

Runs the transceiver NAME.py twice, passes datagrams both ways, and prints what each delivered.
"""

import contextlib
import json
import socket
import subprocess
import sys
import time

HOST = "127.0.0.1"
SIZES = (1, 160, 1400)


class Node:
    def __init__(self, name, port, command, stack):
        self.name, self.port, self.delivered = name, port, []
        self.socket = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        self.socket.bind((HOST, port + 1))
        self.socket.settimeout(0.3)
        self.process = stack.enter_context(subprocess.Popen(
            [sys.executable, "-m", *command, f"--in-port={port}", f"--out-port={port + 1}"],
            stdout=sys.stderr))
        stack.callback(self.process.kill)

    def send(self, text):
        self.socket.sendto(text.encode(), (HOST, self.port))

    def has_delivered(self, text):
        with contextlib.suppress(TimeoutError):
            while text not in self.delivered:
                self.delivered.append(self.socket.recv(65536).decode())
        return text in self.delivered


def main(command):
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    deadline = time.monotonic() + 100
    with contextlib.ExitStack() as stack:
        a, b = Node("a", 52001, command, stack), Node("b", 52003, command, stack)
        for size in (None, *SIZES):
            for sender, receiver in ((a, b), (b, a)):
                text = sender.name * size if size else f"{sender.name} is up"
                sender.send(text)
                while not receiver.has_delivered(text):
                    assert time.monotonic() < deadline
                    assert a.process.poll() is None and b.process.poll() is None
                    if size is None:  # The program may not have started yet.
                        sender.send(text)
        print(json.dumps({node.name: node.delivered for node in (a, b)}))


if __name__ == "__main__":
    main(sys.argv[1:])
