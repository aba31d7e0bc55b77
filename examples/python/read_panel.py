#!/usr/bin/env python3
"""Powers a panel, and prints its link limits and its preferred mode. It needs only the standard library.

edp-sink serve --panel B133HAN04.0 --socket /tmp/panel.sock &
EDP_SINK_SOCKET=/tmp/panel.sock python3 read_panel.py
"""

import os
import socket
import sys

I2C_WRITE, I2C_READ, I2C_MOT, NATIVE_READ = 0x0, 0x1, 0x4, 0x9
ACK = 0x00
DPCD_REV = 0x000
EDID_ADDRESS = 0x50


class Panel:
    def __init__(self, where: str) -> None:
        if where.isdigit():
            connection = socket.create_connection(("127.0.0.1", int(where)))
        else:
            connection = socket.socket(socket.AF_UNIX)
            connection.connect(where)
        self.lines = connection.makefile("rw", encoding="utf-8", newline="\n")

    def command(self, line: str) -> str:
        """Sends one line, and returns what follows "ok"."""
        print(line, file=self.lines, flush=True)
        word, _, values = self.lines.readline().strip().partition(" ")
        if word != "ok":
            raise OSError(f"{line}: {values or 'the emulator has gone'}")
        return values

    def aux(self, command: int, address: int, read: int = 0, write: bytes = b"") -> bytes:
        """One AUX request, sent again until the panel acknowledges it. With no bytes to move it is address-only."""
        request = (command << 20 | address).to_bytes(3, "big")
        if read or write:
            request += bytes([(read or len(write)) - 1]) + write
        for _ in range(32):
            answer = self.command(f"aux {request.hex()}")
            reply = b"" if answer == "none" else bytes.fromhex(answer)
            # Only an I2C read may come back short.
            least = read if command == NATIVE_READ else min(read, 1)
            if len(reply) > least and reply[0] == ACK:
                return reply[1:]
            self.command("wait 500")
        raise OSError(f"the panel did not take the request {request.hex()}")

    def read_edid(self) -> bytes:
        self.aux(I2C_WRITE | I2C_MOT, EDID_ADDRESS, write=b"\0")
        edid = b""
        while len(edid) < 128:
            edid += self.aux(I2C_READ | I2C_MOT, EDID_ADDRESS, read=min(16, 128 - len(edid)))
        self.aux(I2C_READ, EDID_ADDRESS)
        if sum(edid) % 256:
            raise OSError("the EDID's checksum is wrong")
        return edid


def main(where: str) -> None:
    panel = Panel(where)
    panel.command("vdd on")
    if panel.command("hpd").startswith("0"):
        panel.command("wait 1000000 hpd")

    revision, rate_code, lanes = panel.aux(NATIVE_READ, DPCD_REV, read=3)
    print(f"DPCD {revision >> 4}.{revision & 0xF}, up to {lanes & 0x1F} lanes at {rate_code * 270} Mb/s")

    timing = panel.read_edid()[54:72]
    width, height = timing[2] | timing[4] >> 4 << 8, timing[5] | timing[7] >> 4 << 8
    print(f"{width}x{height} at {int.from_bytes(timing[:2], 'little') / 100} MHz")

    panel.command("vdd off")
    panel.command("wait 500000")  # The panel must stay off this long before its next use.
    print("findings:", panel.command("findings"))


if __name__ == "__main__":
    try:
        main(os.environ.get("EDP_SINK_SOCKET") or sys.exit("set EDP_SINK_SOCKET to the server's socket or port"))
    except OSError as error:
        sys.exit(f"error: {error}")
