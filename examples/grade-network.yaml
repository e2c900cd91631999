# The network of `headend grade`, made so that a PCE's mistakes show.
#
#        +------------- one slow hop -------------+
#        |     +---------- p3 ----------+         |     pe2 has links to p3 and p4,
#        +-- pe1                         pe9 -----+     and pe10 has one, to pe9.
#             | +--------- p4 ----------+ |
#             |       /   |    |   \      |
#             +---- p5 - p6 - p7 - p8 ----+
#
# - pe1 reaches pe9 at an equal cost by p3 and p4, which also share an anycast SID and an SRLG.
# - p3 to pe9 is red and narrow, and Flex-Algo 128 leaves it out.
# - The way by p5 to p8 has the least TE metric. The IGP avoids each of its links, so it is deep.
# - pe1 to p7 is cheap in one direction only.
srgb: 16000-23999
affinities: {red: 0, blue: 1, gold: 2}
flex-algos:
  - {algorithm: 128, metric: delay, exclude-any: [red]}
nodes:
  - name: pe1
    addresses: [198.18.0.1, "2001:db8:ffff::1"]
    index: 1
    prefixes:
      - {prefix: 198.18.0.1/32, index: 801, algorithm: 128}
    locator: "fcbb:bb00:1::/48"
    sids: [{sid: "fcbb:bb00:1:1::", behavior: End}]
  - name: pe2
    addresses: [198.18.0.2, "2001:db8:ffff::2"]
    index: 2
    prefixes:
      - {prefix: 198.18.0.2/32, index: 802, algorithm: 128}
    locator: "fcbb:bb00:2::/48"
    sids: [{sid: "fcbb:bb00:2:1::", behavior: End}]
  - name: p3
    addresses: [198.18.0.3, "2001:db8:ffff::3"]
    index: 3
    prefixes:
      - {prefix: 198.18.0.3/32, index: 803, algorithm: 128}
      - {prefix: 198.18.0.34/32, index: 34}
    locator: "fcbb:bb00:3::/48"
    sids: [{sid: "fcbb:bb00:3:1::", behavior: End}]
  - name: p4
    addresses: [198.18.0.4, "2001:db8:ffff::4"]
    index: 4
    prefixes:
      - {prefix: 198.18.0.4/32, index: 804, algorithm: 128}
      - {prefix: 198.18.0.34/32, index: 34}
    locator: "fcbb:bb00:4::/48"
    sids: [{sid: "fcbb:bb00:4:1::", behavior: End}]
  - name: p5
    addresses: [198.18.0.5, "2001:db8:ffff::5"]
    index: 5
    prefixes:
      - {prefix: 198.18.0.5/32, index: 805, algorithm: 128}
    locator: "fcbb:bb00:5::/48"
    sids: [{sid: "fcbb:bb00:5:1::", behavior: End}]
  - name: p6
    addresses: [198.18.0.6, "2001:db8:ffff::6"]
    index: 6
    prefixes:
      - {prefix: 198.18.0.6/32, index: 806, algorithm: 128}
    locator: "fcbb:bb00:6::/48"
    sids: [{sid: "fcbb:bb00:6:1::", behavior: End}]
  - name: p7
    addresses: [198.18.0.7, "2001:db8:ffff::7"]
    index: 7
    prefixes:
      - {prefix: 198.18.0.7/32, index: 807, algorithm: 128}
    locator: "fcbb:bb00:7::/48"
    sids: [{sid: "fcbb:bb00:7:1::", behavior: End}]
  - name: p8
    addresses: [198.18.0.8, "2001:db8:ffff::8"]
    index: 8
    prefixes:
      - {prefix: 198.18.0.8/32, index: 808, algorithm: 128}
    locator: "fcbb:bb00:8::/48"
    sids: [{sid: "fcbb:bb00:8:1::", behavior: End}]
  - name: pe9
    addresses: [198.18.0.9, "2001:db8:ffff::9"]
    index: 9
    prefixes:
      - {prefix: 198.18.0.9/32, index: 809, algorithm: 128}
    locator: "fcbb:bb00:9::/48"
    sids: [{sid: "fcbb:bb00:9:1::", behavior: End}]
  - name: pe10
    addresses: [198.18.0.10, "2001:db8:ffff::10"]
    index: 10
    prefixes:
      - {prefix: 198.18.0.10/32, index: 810, algorithm: 128}
    locator: "fcbb:bb00:10::/48"
    sids: [{sid: "fcbb:bb00:10:1::", behavior: End}]
links:
  - metric: 10
    te-metric: 100
    delay: 1000
    bandwidth: 100Gbps
    affinity: [blue]
    srlg: [100]
    ends:
      - {node: pe1, address: [198.18.1.1/30, "2001:db8:1::1/64"], label: 24003,
         sid: {sid: "fcbb:bb00:1:e003::", behavior: End.X}}
      - {node: p3, address: [198.18.1.2/30, "2001:db8:1::2/64"], label: 24001,
         sid: {sid: "fcbb:bb00:3:e001::", behavior: End.X}}
  - metric: 10
    te-metric: 100
    delay: 1500
    bandwidth: 1Gbps
    affinity: [red]
    ends:
      - {node: p3, address: [198.18.2.1/30, "2001:db8:2::1/64"], label: 24009,
         sid: {sid: "fcbb:bb00:3:e009::", behavior: End.X}}
      - {node: pe9, address: [198.18.2.2/30, "2001:db8:2::2/64"], label: 24003,
         sid: {sid: "fcbb:bb00:9:e003::", behavior: End.X}}
  - metric: 10
    te-metric: 100
    delay: 2000
    bandwidth: 100Gbps
    srlg: [100]
    ends:
      - {node: pe1, address: [198.18.3.1/30, "2001:db8:3::1/64"], label: 24004,
         sid: {sid: "fcbb:bb00:1:e004::", behavior: End.X}}
      - {node: p4, address: [198.18.3.2/30, "2001:db8:3::2/64"], label: 24001,
         sid: {sid: "fcbb:bb00:4:e001::", behavior: End.X}}
  - metric: 10
    te-metric: 100
    delay: 2100
    bandwidth: 100Gbps
    ends:
      - {node: p4, address: [198.18.4.1/30, "2001:db8:4::1/64"], label: 24009,
         sid: {sid: "fcbb:bb00:4:e009::", behavior: End.X}}
      - {node: pe9, address: [198.18.4.2/30, "2001:db8:4::2/64"], label: 24004,
         sid: {sid: "fcbb:bb00:9:e004::", behavior: End.X}}
  - metric: 100
    te-metric: 500
    delay: 9000
    bandwidth: 100Gbps
    ends:
      - {node: pe1, address: [198.18.5.1/30, "2001:db8:5::1/64"], label: 24009,
         sid: {sid: "fcbb:bb00:1:e009::", behavior: End.X}}
      - {node: pe9, address: [198.18.5.2/30, "2001:db8:5::2/64"], label: 24001,
         sid: {sid: "fcbb:bb00:9:e001::", behavior: End.X}}
  - metric: 50
    te-metric: 5
    delay: 900
    bandwidth: 100Gbps
    affinity: [blue, gold]
    ends:
      - {node: pe1, address: [198.18.6.1/30, "2001:db8:6::1/64"], label: 24005,
         sid: {sid: "fcbb:bb00:1:e005::", behavior: End.X}}
      - {node: p5, address: [198.18.6.2/30, "2001:db8:6::2/64"], label: 24001,
         sid: {sid: "fcbb:bb00:5:e001::", behavior: End.X}}
  - metric: 50
    te-metric: 5
    delay: 900
    bandwidth: 100Gbps
    affinity: [blue, gold]
    ends:
      - {node: p5, address: [198.18.7.1/30, "2001:db8:7::1/64"], label: 24006,
         sid: {sid: "fcbb:bb00:5:e006::", behavior: End.X}}
      - {node: p6, address: [198.18.7.2/30, "2001:db8:7::2/64"], label: 24005,
         sid: {sid: "fcbb:bb00:6:e005::", behavior: End.X}}
  - metric: 50
    te-metric: 5
    delay: 900
    bandwidth: 100Gbps
    affinity: [blue, gold]
    ends:
      - {node: p6, address: [198.18.8.1/30, "2001:db8:8::1/64"], label: 24007,
         sid: {sid: "fcbb:bb00:6:e007::", behavior: End.X}}
      - {node: p7, address: [198.18.8.2/30, "2001:db8:8::2/64"], label: 24006,
         sid: {sid: "fcbb:bb00:7:e006::", behavior: End.X}}
  - metric: 50
    te-metric: 5
    delay: 900
    bandwidth: 100Gbps
    affinity: [blue, gold]
    ends:
      - {node: p7, address: [198.18.9.1/30, "2001:db8:9::1/64"], label: 24008,
         sid: {sid: "fcbb:bb00:7:e008::", behavior: End.X}}
      - {node: p8, address: [198.18.9.2/30, "2001:db8:9::2/64"], label: 24007,
         sid: {sid: "fcbb:bb00:8:e007::", behavior: End.X}}
  - metric: 50
    te-metric: 5
    delay: 900
    bandwidth: 100Gbps
    affinity: [blue, gold]
    ends:
      - {node: p8, address: [198.18.10.1/30, "2001:db8:10::1/64"], label: 24009,
         sid: {sid: "fcbb:bb00:8:e009::", behavior: End.X}}
      - {node: pe9, address: [198.18.10.2/30, "2001:db8:10::2/64"], label: 24008,
         sid: {sid: "fcbb:bb00:9:e008::", behavior: End.X}}
  - metric: 10
    te-metric: 100
    delay: 3000
    bandwidth: 100Gbps
    affinity: [gold]
    ends:
      - {node: p4, address: [198.18.11.1/30, "2001:db8:11::1/64"], label: 24005,
         sid: {sid: "fcbb:bb00:4:e005::", behavior: End.X}}
      - {node: p5, address: [198.18.11.2/30, "2001:db8:11::2/64"], label: 24004,
         sid: {sid: "fcbb:bb00:5:e004::", behavior: End.X}}
  - metric: 10
    te-metric: 100
    delay: 3000
    bandwidth: 100Gbps
    ends:
      - {node: p4, address: [198.18.12.1/30, "2001:db8:12::1/64"], label: 24006,
         sid: {sid: "fcbb:bb00:4:e006::", behavior: End.X}}
      - {node: p6, address: [198.18.12.2/30, "2001:db8:12::2/64"], label: 24004,
         sid: {sid: "fcbb:bb00:6:e004::", behavior: End.X}}
  - metric: 10
    te-metric: 100
    delay: 3000
    bandwidth: 100Gbps
    ends:
      - {node: p4, address: [198.18.13.1/30, "2001:db8:13::1/64"], label: 24007,
         sid: {sid: "fcbb:bb00:4:e007::", behavior: End.X}}
      - {node: p7, address: [198.18.13.2/30, "2001:db8:13::2/64"], label: 24004,
         sid: {sid: "fcbb:bb00:7:e004::", behavior: End.X}}
  - metric: 10
    te-metric: 100
    delay: 3000
    bandwidth: 100Gbps
    ends:
      - {node: p4, address: [198.18.14.1/30, "2001:db8:14::1/64"], label: 24008,
         sid: {sid: "fcbb:bb00:4:e008::", behavior: End.X}}
      - {node: p8, address: [198.18.14.2/30, "2001:db8:14::2/64"], label: 24004,
         sid: {sid: "fcbb:bb00:8:e004::", behavior: End.X}}
  - metric: 200
    te-metric: 500
    delay: 9000
    bandwidth: 100Gbps
    ends:
      - {node: pe1, address: [198.18.15.1/30, "2001:db8:15::1/64"], label: 24007,
         sid: {sid: "fcbb:bb00:1:e007::", behavior: End.X}}
      - {node: p7, address: [198.18.15.2/30, "2001:db8:15::2/64"], label: 24001,
         sid: {sid: "fcbb:bb00:7:e001::", behavior: End.X}, metric: 5}
  - metric: 10
    te-metric: 100
    delay: 1000
    bandwidth: 100Gbps
    ends:
      - {node: pe2, address: [198.18.16.1/30, "2001:db8:16::1/64"], label: 24003,
         sid: {sid: "fcbb:bb00:2:e003::", behavior: End.X}}
      - {node: p3, address: [198.18.16.2/30, "2001:db8:16::2/64"], label: 24002,
         sid: {sid: "fcbb:bb00:3:e002::", behavior: End.X}}
  - metric: 20
    te-metric: 100
    delay: 1000
    bandwidth: 100Gbps
    ends:
      - {node: pe2, address: [198.18.17.1/30, "2001:db8:17::1/64"], label: 24004,
         sid: {sid: "fcbb:bb00:2:e004::", behavior: End.X}}
      - {node: p4, address: [198.18.17.2/30, "2001:db8:17::2/64"], label: 24002,
         sid: {sid: "fcbb:bb00:4:e002::", behavior: End.X}}
  - metric: 10
    te-metric: 10
    delay: 500
    bandwidth: 100Gbps
    affinity: [blue, gold]
    ends:
      - {node: pe9, address: [198.18.18.1/30, "2001:db8:18::1/64"], label: 24010,
         sid: {sid: "fcbb:bb00:9:e010::", behavior: End.X}}
      - {node: pe10, address: [198.18.18.2/30, "2001:db8:18::2/64"], label: 24009,
         sid: {sid: "fcbb:bb00:10:e009::", behavior: End.X}}
