"""BGP-LS bytes, written from the RFCs' figures and sharing nothing with the program's codec, and a
BGP peer on a loopback socket."""

import json
import select
import struct

import pytest
import yaml

from lab import PATIENCE, ROOT, headend
from wire import packed, words

RECORDINGS = ROOT.parent / "shared" / "bgp-ls"
needs_recordings = pytest.mark.skipif(not RECORDINGS.is_dir(), reason="no BGP-LS recordings")

OPEN, UPDATE, NOTIFICATION, KEEPALIVE = range(1, 5)
NODE, LINK, PREFIX4, PREFIX6, SRV6_SID = 1, 2, 3, 4, 6
LEVEL_1, LEVEL_2, OSPF, BGP = 1, 2, 3, 7
FAMILY = struct.pack("!HB", 16388, 71)


def message(kind, body=b""):
    return b"\xff" * 16 + struct.pack("!HB", 19 + len(body), kind) + body


def capability(code, value=b""):
    return bytes([code, len(value)]) + value


LINK_STATE = capability(1, struct.pack("!HBB", 16388, 0, 71))


def open_message(asn=65000, hold=90, identifier="192.0.2.9", capabilities=None, version=4):
    if capabilities is None:
        capabilities = LINK_STATE + capability(65, words(asn))
    parameters = capability(2, capabilities)
    return message(OPEN, struct.pack("!BHH", version, asn if asn < 65536 else 23456, hold)
                   + packed(identifier) + bytes([len(parameters)]) + parameters)


def attribute(flags, kind, value):
    return struct.pack("!BBH", flags | 0x10, kind, len(value)) + value


USUAL = attribute(0x40, 1, b"\0") + attribute(0x40, 2, b"") + attribute(0x40, 5, words(100))


def update(attributes):
    return message(UPDATE, struct.pack("!HH", 0, len(attributes)) + attributes)


def reach(nlris):
    return attribute(0x80, 14, FAMILY + b"\4" + packed("192.0.2.9") + b"\0" + nlris)


def announce(nlris, *tlvs, usual=USUAL):
    return update(reach(nlris) + usual + attribute(0x80, 29, b"".join(tlvs)))


def withdraw(*nlris):
    return update(attribute(0x80, 15, FAMILY + b"".join(nlris)))


END_OF_RIB = withdraw()


def tlv(kind, value=b""):
    return struct.pack("!HH", kind, len(value)) + value


def three(number):
    return number.to_bytes(3, "big")


def router(number):
    """Router N's system ID. Other IDs are given as bytes."""
    return number.to_bytes(6, "big") if isinstance(number, int) else number


def nlri(kind, local, rest=b"", remote=None, protocol=LEVEL_2, instance=0, area=None):
    def descriptor(node):
        return (tlv(512, words(65000)) + (b"" if area is None else tlv(514, words(area)))
                + tlv(515, router(node)))
    ends = tlv(256, descriptor(local)) + (b"" if remote is None else tlv(257, descriptor(remote)))
    return tlv(kind, struct.pack("!BQ", protocol, instance) + ends + rest)


def prefix_nlri(local, prefix, before=b"", **options):
    address, length = prefix.split("/")
    value = bytes([int(length)]) + packed(address)[:(int(length) + 7) // 8]
    return nlri(PREFIX6 if ":" in prefix else PREFIX4, local, before + tlv(265, value), **options)


def srgb(*ranges):
    ranges = ranges or [(16000, 8000)]
    return tlv(1034, b"\x80\0" + b"".join(three(size) + tlv(1161, three(first))
                                          for first, size in ranges))


def prefix_sid(index, flags=0x40, algorithm=0):
    return tlv(1158, bytes([flags, algorithm, 0, 0]) + words(index))


def adjacency_sid(label, flags=0x30):
    return tlv(1099, bytes([flags, 0, 0, 0]) + three(label))


def node(number, name, *more, **options):
    """Router N with the address 192.0.2.N and the index N."""
    return (announce(nlri(NODE, number, **options), tlv(1026, name.encode()),
                     tlv(1028, bytes([192, 0, 2, number])), srgb(), *more)
            + announce(prefix_nlri(number, f"192.0.2.{number}/32", **options), prefix_sid(number)))


def half_nlri(near, far, **options):
    subnet = 10 * min(near, far) + max(near, far)
    addresses = tlv(259, bytes([10, 0, subnet, near])) + tlv(260, bytes([10, 0, subnet, far]))
    return nlri(LINK, near, addresses, far, **options)


def half(near, far, *more, metric=10, **options):
    return announce(half_nlri(near, far, **options), tlv(1095, three(metric)),
                    adjacency_sid(24000 + 10 * near + far), *more)


def link(one, other, *more, **options):
    return half(one, other, *more, **options) + half(other, one, *more, **options)


NODES = node(1, "pe1") + node(2, "p2") + node(3, "p3") + node(4, "pe4")
# The SR-MPLS part of examples/sids.yaml.
SQUARE = NODES + link(1, 2) + link(2, 4) + link(1, 3, metric=20) + link(3, 4, metric=20)


def tlvs_of(data):
    found = []
    while data:
        kind, length = struct.unpack("!HH", data[:4])
        assert len(data) >= 4 + length
        found.append((kind, data[4:4 + length]))
        data = data[4 + length:]
    return found


def attributes_of(body):
    """The path attributes of an UPDATE, in their order: {type: (flags, value)}."""
    found, data = {}, body[4:]
    while data:
        start = 4 if data[0] & 0x10 else 3
        end = start + int.from_bytes(data[2:start], "big")
        found[data[1]] = (data[0], data[start:end])
        data = data[end:]
    return found


class Route:
    def __init__(self, kind, value, attribute_value=b""):
        self.kind, self.key = kind, (kind, value)
        self.protocol, self.instance = struct.unpack("!BQ", value[:9])
        self.descriptors = dict(tlvs_of(value[9:]))
        self.local = dict(tlvs_of(self.descriptors[256]))
        self.remote = dict(tlvs_of(self.descriptors.get(257, b"")))
        self.tlvs = tlvs_of(attribute_value)

    def all(self, kind):
        return [value for one, value in self.tlvs if one == kind]


class Session:
    """The peer's end of one session. It keeps the routes that it is sent."""

    def __init__(self, connection):
        self.socket = connection
        self.socket.settimeout(PATIENCE)
        self.input = connection.makefile("rb")
        self.routes = {}

    def send(self, data):
        self.socket.sendall(data)

    def receive(self, keepalives=False):
        """The type and the body of the next message; None once the headend has closed."""
        while header := self.input.read(19):
            assert header[:16] == b"\xff" * 16
            body = self.input.read(int.from_bytes(header[16:18], "big") - 19)
            if keepalives or header[18] != KEEPALIVE:
                return header[18], body
        return None

    def establish(self, our_open=None):
        kind, self.open = self.receive()
        assert kind == OPEN
        self.send((our_open or open_message()) + message(KEEPALIVE))
        assert self.receive(keepalives=True) == (KEEPALIVE, b"")
        return self

    def take_update(self):
        """The routes that the next UPDATE announces, and those that it withdraws."""
        kind, self.body = self.receive()
        assert kind == UPDATE
        self.attributes = attributes_of(self.body)
        if 15 in self.attributes:
            return [], [self.routes.pop(key) for key in tlvs_of(self.attributes[15][1][3:])]
        value = self.attributes[14][1]
        added = [Route(*key, self.attributes[29][1]) for key in tlvs_of(value[5 + value[3]:])]
        self.routes.update((route.key, route) for route in added)
        return added, []

    def take_table(self):
        while self.take_update() != ([], []):
            pass
        return list(self.routes.values())

    def notification(self):
        while (received := self.receive())[0] != NOTIFICATION:
            pass
        assert self.receive() is None
        return received[1][0], received[1][1], received[1][2:]

    def close(self):
        self.input.close()
        self.socket.close()


def has_caller(listener, seconds):
    return bool(select.select([listener.listener], [], [], seconds)[0])


def accept(listener):
    """The next connection to a lab.Pce's socket, as a BGP session that is not yet established."""
    listener.links.append(Session(listener.listener.accept()[0]))
    return listener.links[-1]


def peers(agent):
    return json.loads(agent.cli("show", "bgp", "--json").stdout)["peers"]


def topology(agent):
    return json.loads(agent.cli("show", "topology", "--json").stdout)


def links_of(agent):
    return sorted(" ".join(sorted(one["nodes"])) for one in topology(agent)["links"])


def recording(name):
    lines = (RECORDINGS / name).read_text().splitlines()
    return [bytes.fromhex(line) for line in lines if line.strip() and not line.startswith("#")]


def learner(lab, routes, *words, config=None):
    """The headend pe1 with these routes learned, its session, and the peer's listener."""
    listener = lab.pce()
    agent = lab.agent("--name", "pe1", "--learn", listener.address, *words, config=config)
    session = accept(listener).establish()
    session.send(routes + END_OF_RIB)
    agent.cli("wait", "bgp")
    return agent, session, listener


def imported_table(file):
    return yaml.safe_load(headend("import", "bgp-ls", file).stdout)
