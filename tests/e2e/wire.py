"""PCEP bytes, written from the RFCs' figures and sharing nothing with the program's codec."""

import ipaddress
import struct

OPEN, KEEPALIVE, PCREQ, PCREP, PCNTF, PCERR, CLOSE = range(1, 8)
PCRPT, PCUPD, PCINITIATE, STARTTLS = range(10, 14)
RP, NO_PATH, END_POINTS, ERO, RRO, LSP, SRP, ASSOCIATION = 2, 3, 4, 7, 8, 32, 33, 40
BANDWIDTH, METRIC, LSPA, IRO, XRO = 5, 6, 9, 10, 17
DOWN, UP, ACTIVE = 0, 1, 2


def words(*values):
    return struct.pack(f"!{len(values)}I", *values)


def packed(address):
    return ipaddress.ip_address(address).packed


def tlv(kind, value):
    return struct.pack("!HH", kind, len(value)) + value + bytes(-len(value) % 4)


def obj(object_class, body=b"", flags=0x10):
    return struct.pack("!BBH", object_class, flags, 4 + len(body)) + body


def message(kind, body=b""):
    return struct.pack("!BBH", 0x20, kind, 4 + len(body)) + body


def pce_open(keepalive=30, dead=120, sr_policy=True, constraints=False, requests=False):
    """A correct PCE's: SR-MPLS with verification, SRv6, and RFC 9862, by default but for PCReq.

    With `constraints` it also has SR-Algorithm (RFC 9933) and disjoint groups (RFC 8800).
    """
    algorithm = 4 if constraints else 0
    setup_types = (words(2, 0x01030000) + tlv(26, words(0x8100 | algorithm << 8))
                   + tlv(27, words(0x8000 | algorithm)))
    associations = b"\0\6\0\2" if constraints else b"\0\6"
    policy = tlv(71, words(0x17 if requests else 7)) if sr_policy else b""
    return message(OPEN, obj(1, bytes([0x20, keepalive, dead, 0]) + tlv(16, words(0xD))
                             + tlv(34, setup_types) + tlv(35, associations) + policy))


def hop(sid, verify):
    if isinstance(sid, int):
        return words(0x24080009 | (0x800 if verify else 0), sid << 12)
    return words(0x28180002 | (8 if verify else 0), 0xFFFF) + packed(sid)


def request(srp_id, flags, tlvs, segments, verify):
    setup_type = 3 if segments and isinstance(segments[0], str) else 1
    return (obj(SRP, words(0, srp_id) + tlv(28, words(setup_type))) + obj(LSP, words(flags) + tlvs)
            + obj(ERO, b"".join(hop(sid, verify) for sid in segments)))


def initiate(srp_id, name, color=100, segments=(16002, 16004), preference=100, verify=False,
             drop=False, source="192.0.2.1", endpoint="192.0.2.4", origin=10, originator=1):
    """Its discriminator is its preference."""
    tlvs = tlv(17, name if isinstance(name, bytes) else name.encode())
    tlvs += tlv(70, b"\0\1\0\0") if drop else b""
    association = (words(0, 0x00060001) + packed(source) + tlv(31, words(color) + packed(endpoint))
                   + tlv(57, words(origin << 24, 0, 0, 0, 0, originator, preference))
                   + tlv(59, words(preference)))
    return message(PCINITIATE, request(srp_id, 0x9, tlvs, segments, verify)
                   + obj(ASSOCIATION, association, 0x20 if ":" in source else 0x10))


def update(srp_id, plsp_id, segments, verify=False):
    return message(PCUPD, request(srp_id, plsp_id << 12 | 0x9, b"", segments, verify))


def metric(kind, value=0, bound=False, computed=False):
    return obj(METRIC, struct.pack("!HBBf", 0, bound | computed << 1, kind, value))


def extended(whole, *objects):
    """A message with more objects at its end."""
    return message(whole[1], whole[4:] + b"".join(objects))


def delete(srp_id, plsp_id):
    return message(PCINITIATE, obj(SRP, words(1, srp_id)) + obj(LSP, words(plsp_id << 12)))


def tlvs_of(data):
    found = {}
    while data:
        kind, length = struct.unpack("!HH", data[:4])
        found[kind] = data[4:4 + length]
        data = data[4 + length + -length % 4:]
    return found


def sids_of(data):
    sids = []
    while data:
        if data[0] & 0x7F == 40:
            sids.append(str(ipaddress.ip_address(data[8:24])))
        else:
            sids.append(int.from_bytes(data[4:8], "big") >> 12)
        data = data[data[1]:]
    return sids


class Message:
    """One received message. What it does not hold is None."""

    srp_id = plsp_id = name = state = code = error = reason = ero = rro = None
    delegated = sync = removed = dropping = None

    def __init__(self, data):
        self.bytes, self.kind, self.objects = data, data[1], {}
        self.sequence = []  # (class, body)
        data = data[4:]
        while data:
            length = int.from_bytes(data[2:4], "big")
            self.objects[data[0]] = data[4:length]
            self.sequence.append((data[0], data[4:length]))
            self._take(data[0], data[4:length])
            data = data[length:]

    def bodies(self, object_class):
        return [body for kind, body in self.sequence if kind == object_class]

    def _take(self, object_class, body):
        if object_class == SRP:
            self.srp_id = int.from_bytes(body[4:8], "big")
        elif object_class == LSP:
            self._take_lsp(int.from_bytes(body[:4], "big"), tlvs_of(body[4:]))
        elif object_class == ERO:
            self.ero = sids_of(body)
        elif object_class == RRO:
            self.rro = sids_of(body)
        elif object_class == 13:
            self.error = (body[2], body[3])
        elif object_class == 15:
            self.reason = body[3]

    def _take_lsp(self, word, tlvs):
        self.plsp_id, self.state, self.tlvs = word >> 12, word >> 4 & 7, tlvs
        self.delegated, self.sync, self.removed = bool(word & 1), bool(word & 2), bool(word & 4)
        self.name = tlvs.get(17, b"").decode(errors="replace")
        self.code = int.from_bytes(tlvs[20], "big") if 20 in tlvs else None
        self.dropping = bool(tlvs.get(70, b"\0")[0])
