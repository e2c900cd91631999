"""TCP packets in a pcap file."""

import socket
import struct

V6_ENDS = "20010db8000000000000000000000004" "fcbbbb00000200000000000000000000"


def packet(sequence, payload=b"", flags=0x18, ports=(40000, 4189), v6=False):
    tcp = struct.pack("!HHIIBBHI", *ports, sequence % 2**32, 0, 0x50, flags, 65535, 0) + payload
    if v6:
        options = bytes([6, 0, 1, 4, 0, 0, 0, 0])
        return struct.pack("!IHBB", 6 << 28, len(tcp) + 8, 60, 64) + bytes.fromhex(V6_ENDS) + \
            options + tcp
    return struct.pack("!HHIBBH", 0x4500, len(tcp) + 20, 0x4000, 64, 6, 0) + \
        socket.inet_aton("192.0.2.1") + socket.inet_aton("192.0.2.9") + tcp


def syn(sequence, **others):
    return packet(sequence, flags=0x02, **others)


def pcap(frames, link_type=101):
    header = struct.pack("<IHHIIII", 0xa1b2c3d4, 2, 4, 0, 0, 262144, link_type)
    return header + b"".join(struct.pack("<IIII", 86400, 5, len(frame), len(frame)) + frame
                             for frame in frames)
