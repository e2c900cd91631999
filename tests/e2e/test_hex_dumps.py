"""`decode` on the hex dumps that other tools print."""

import json
import struct

import pytest

import wire
from lab import headend

# The name shows in a dump's text column, where it looks like more bytes.
NAME = b"ab cd ef 01 23 45 67 89 ab cd ef 01 23 4"
REPORT = struct.pack("!BBHBBHIHH", 0x20, 10, 60, 32, 0x10, 52, 0x1000, 17, 40) + NAME + bytes(
    [7, 0x10, 0, 4])
MESSAGES = [wire.pce_open(), wire.message(wire.KEEPALIVE), REPORT]
STREAM = b"".join(MESSAGES)


def rows(data, form):
    def text(row):
        return "".join(chr(byte) if 32 <= byte < 127 else "." for byte in row)
    return "".join(form(at, data[at:at + 16], text(data[at:at + 16])) + "\n"
                   for at in range(0, len(data), 16))


def halves(row):
    return f"{row[:8].hex(' ')}  {row[8:].hex(' ')}"


FORMS = {
    "wireshark": lambda at, row, text: f"{at:04x}   {row.hex(' '):47}   {text}",
    "wireshark without text": lambda at, row, text: f"{at:04x}   {row.hex(' ')}",
    "follow stream": lambda at, row, text: f"{at:08X}  {halves(row):48}   {text[:8]} {text[8:]}",
    "hexdump -C": lambda at, row, text: f"{at:08x}  {halves(row):48}  |{text}|",
    "xxd": lambda at, row, text: f"{at:08x}: {row.hex(' ', -2):39}  {text}",
    "tcpdump -X": lambda at, row, text: f"\t0x{at:04x}:  {row.hex(' ', -2):39}  {text}",
    "tcpdump -x": lambda at, row, text: f"\t0x{at:04x}:  {row.hex(' ', -2)}",
}


def decoded(text):
    messages = json.loads(headend("decode", "--json", "-", input=text).stdout)["messages"]
    return [bytes.fromhex(message["hex"]) for message in messages]


def packet(sequence, payload):
    tcp = struct.pack("!HHIIBBHHH", 4189, 50000, sequence, 1, 0x50, 0x18, 512, 0, 0) + payload
    return struct.pack("!BBHIBBH4B4B", 0x45, 0, 20 + len(tcp), 0, 64, 6, 0,
                       192, 0, 2, 9, 192, 0, 2, 1) + tcp


@pytest.mark.parametrize("form", FORMS)
def test_a_dump_of_messages(form):
    assert decoded(rows(STREAM, FORMS[form])) == MESSAGES


@pytest.mark.parametrize("form", ["wireshark", "tcpdump -X"])
@pytest.mark.parametrize("link", [b"", bytes(12) + b"\x08\0", b"\x08\0" + bytes(18)])
def test_a_dump_of_packets_is_reassembled(form, link):
    summary = "12:00:00.000001 IP 192.0.2.9.4189 > 192.0.2.1.50000: Flags [P.]\n"
    parts = [(0, STREAM[:30]), (30, b""), (0, STREAM[:30]), (30, STREAM[30:])]
    assert decoded("".join(summary + rows(link + packet(at + 1, part), FORMS[form])
                           for at, part in parts)) == MESSAGES


def test_both_directions_of_a_followed_stream():
    text = ("00000000  20 02 00 04                                         ...\n"
            "    00000000  20 07 00 0c 0f 10 00 08  00 00 00 01                ....... ....\n"
            "00000004  20 02 00 04                                         ...\n")
    assert [message[1] for message in decoded(text)] == [2, 7, 2]


def test_repeated_rows_and_a_final_offset():
    text = rows(MESSAGES[1] * 4, FORMS["hexdump -C"]) + "*\n00000030\n"
    assert decoded(text) == [MESSAGES[1]] * 12


def test_a_missing_or_broken_row_is_refused():
    lines = rows(STREAM, FORMS["xxd"]).splitlines(keepends=True)
    done = headend("decode", "-", input="".join(lines[:1] + lines[2:]), status=2)
    assert ":2: the dump goes on at offset 0x20, but the rows above end at 0x10" in done.stderr
    done = headend("decode", "-", input=lines[0] + "00000010: 00zz 0000\n", status=2)
    assert ":2: this row of the dump has a word that is not hex" in done.stderr


def test_plain_hex_in_groups_is_no_dump():
    assert decoded("2007 000c 0f10 0008\n0000 0001\n") == [
        bytes.fromhex("2007000c0f10000800000001")]
