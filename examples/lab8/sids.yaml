# Eight routers, dual stack, with SR-MPLS and SRv6.
#
#   pe1 has two links to p3 and one to p4. pe2 shares a LAN with p3 and p4.
#   The core is p3 - p5, which is red, p4 - p6, and p5 - p6. p5 and p6 are an anycast pair.
#   pe7 and pe8 each have a link to p5, to p6 and to the other. pe8 is overloaded.
#
# Router N has index N for IPv4, 100+N for IPv6, 800+N in algorithm 128 and 900+N in algorithm 129.
# Toward router M it has the label 240NM and the uA SID e0NM.
srgb: 16000-23999
srlb: 15000-15999
affinities: {red: 0, gold: 40}
flex-algos:
  - {algorithm: 128, metric: delay, exclude-any: [red]}
nodes:
  - name: pe1
    addresses: [192.0.2.1, "2001:db8::1"]
    system-id: 0000.0000.0001
    index: 1
    prefixes:
      - {prefix: "2001:db8::1/128", index: 101}
      - {prefix: 192.0.2.1/32, index: 801, algorithm: 128}
      - {prefix: 192.0.2.1/32, index: 901, algorithm: 129}
    locator: "fcbb:bb00:1::/48"
    locators:
      - {prefix: "fcbb:bb01:1::/48", algorithm: 128}
    sids:
      - {sid: "fcbb:bb00:1::", behavior: uN}
      - {sid: "fcbb:bb01:1::", behavior: uN}
    msd: {mpls: 10, srv6: 10}
  - name: pe2
    addresses: [192.0.2.2, "2001:db8::2"]
    system-id: 0000.0000.0002
    index: 2
    prefixes:
      - {prefix: "2001:db8::2/128", index: 102}
    locator: "fcbb:bb00:2::/48"
    sids:
      - {sid: "fcbb:bb00:2::", behavior: uN}
    msd: {mpls: 6, srv6: 4}
  - name: p3
    addresses: [192.0.2.3, "2001:db8::3"]
    system-id: 0000.0000.0003
    index: 3
    prefixes:
      - {prefix: "2001:db8::3/128", index: 103}
      - {prefix: 192.0.2.3/32, index: 803, algorithm: 128}
    locator: "fcbb:bb00:3::/48"
    locators:
      - {prefix: "fcbb:bb01:3::/48", algorithm: 128}
    sids:
      - {sid: "fcbb:bb00:3::", behavior: uN}
      - {sid: "fcbb:bb01:3::", behavior: uN}
    algorithms: [129]
    flex-algos:  # wins over that of p4
      - {algorithm: 129, priority: 200, metric: te, include-any: [gold], exclude-srlg: [300]}
    msd: {mpls: 10, srv6: 10}
  - name: p4
    addresses: [192.0.2.4, "2001:db8::4"]
    system-id: 0000.0000.0004
    index: 4
    prefixes:
      - {prefix: "2001:db8::4/128", index: 104}
      - {prefix: 192.0.2.4/32, index: 804, algorithm: 128}
    locator: "fcbb:bb00:4::/48"
    locators:
      - {prefix: "fcbb:bb01:4::/48", algorithm: 128}
    sids:
      - {sid: "fcbb:bb00:4::", behavior: uN}
      - {sid: "fcbb:bb01:4::", behavior: uN}
    algorithms: [129]
    flex-algos:
      - {algorithm: 129, priority: 100, metric: te}
    msd: {mpls: 10, srv6: 10}
  - name: p5
    addresses: [192.0.2.5, "2001:db8::5"]
    system-id: 0000.0000.0005
    index: 5
    prefixes:
      - {prefix: "2001:db8::5/128", index: 105}
      - {prefix: 192.0.2.5/32, index: 805, algorithm: 128}
      - {prefix: 192.0.2.56/32, index: 56, php: false}
    locator: "fcbb:bb00:5::/48"
    locators:
      - {prefix: "fcbb:bb01:5::/48", algorithm: 128}
      - {prefix: "fcbb:bb00:56::/48"}
    sids:
      - {sid: "fcbb:bb00:5::", behavior: uN}
      - {sid: "fcbb:bb01:5::", behavior: uN}
      - {sid: "fcbb:bb00:56::", behavior: uN}
    binding-sids:
      - {sid: 15058, segments: [16006, 24068]}
      - {sid: "fcbb:bb00:5:b007::", endpoint: "2001:db8::7"}
    algorithms: [129]
    msd: {mpls: 10, srv6: 10}
  - name: p6
    addresses: [192.0.2.6, "2001:db8::6"]
    system-id: 0000.0000.0006
    srgb: [16000-16499, 30000-37499]
    index: 6
    prefixes:
      - {prefix: "2001:db8::6/128", index: 106}
      - {prefix: 192.0.2.6/32, index: 806, algorithm: 128}
      - {prefix: 192.0.2.56/32, index: 56, php: false}
    locator: "fcbb:bb00:6::/48"
    locators:
      - {prefix: "fcbb:bb01:6::/48", algorithm: 128}
      - {prefix: "fcbb:bb00:56::/48"}
    sids:
      - {sid: "fcbb:bb00:6::", behavior: uN}
      - {sid: "fcbb:bb01:6::", behavior: uN}
      - {sid: "fcbb:bb00:56::", behavior: uN}
    algorithms: [129]
    msd: {mpls: 10, srv6: 10}
  - name: pe7
    addresses: [192.0.2.7, "2001:db8::7"]
    system-id: 0000.0000.0007
    index: 7
    prefixes:
      - {prefix: "2001:db8::7/128", index: 107, explicit-null: true}
      - {prefix: 192.0.2.7/32, index: 807, algorithm: 128}
      - {prefix: 192.0.2.7/32, index: 907, algorithm: 129}
    locator: "fcbb:bb00:7::/48"
    locators:
      - {prefix: "fcbb:bb01:7::/48", algorithm: 128}
    sids:
      - {sid: "fcbb:bb00:7::", behavior: uN}
      - {sid: "fcbb:bb01:7::", behavior: uN}
      - {sid: "fcbb:bb00:7:e004::", behavior: End.DT4}
      - {sid: "fcbb:bb00:7:e006::", behavior: End.DT6}
    msd: {mpls: 10, srv6: 10}
  - name: pe8
    addresses: [192.0.2.8, "2001:db8::8"]
    system-id: 0000.0000.0008
    index: 8
    prefixes:
      - {prefix: "2001:db8::8/128", index: 108}
    locator: "fcbb:bb00:8::/48"
    sids:
      - {sid: "fcbb:bb00:8::", behavior: uN}
      - {sid: "fcbb:bb00:8:e004::", behavior: End.DT4}
      - {sid: "fcbb:bb00:8:e006::", behavior: End.DT6}
    msd: {mpls: 10, srv6: 10}
    overload: true
links:
  # 24913 is on both links to p3: an adjacency set.
  - metric: 10
    delay: 200
    bandwidth: 10Gbps
    affinity: [gold]
    srlg: [100]
    ends:
      - {node: pe1, interface: eth1, address: [10.0.13.1/24, "2001:db8:13::1/64"],
         label: [24013, 24913], sid: "fcbb:bb00:1:e013::"}
      - {node: p3, interface: eth1, address: [10.0.13.3/24, "2001:db8:13::3/64"],
         label: 24031, sid: "fcbb:bb00:3:e031::"}
  - metric: 10
    delay: 200
    bandwidth: 10Gbps
    affinity: [gold]
    srlg: [100]
    ends:
      - {node: pe1, interface: eth2, address: [10.0.113.1/24, "2001:db8:113::1/64"],
         label: [24113, 24913], sid: "fcbb:bb00:1:e113::"}
      - {node: p3, interface: eth2, address: [10.0.113.3/24, "2001:db8:113::3/64"],
         label: 24131, sid: "fcbb:bb00:3:e131::"}
  - metric: 10
    delay: 900
    bandwidth: 10Gbps
    affinity: [gold]
    ends:
      - {node: pe1, interface: eth3, address: [10.0.14.1/24, "2001:db8:14::1/64"],
         label: [24014, {label: 24114, protected: true}], sid: "fcbb:bb00:1:e014::"}
      - {node: p4, interface: eth1, address: [10.0.14.4/24, "2001:db8:14::4/64"],
         label: 24041, sid: "fcbb:bb00:4:e041::"}
  - metric: 10
    delay: 100
    bandwidth: 1Gbps
    ends:
      - {node: pe2, interface: eth1, address: [10.0.234.2/24, "2001:db8:234::2/64"],
         label: [{label: 24023, neighbor: p3}, {label: 24024, neighbor: p4}],
         sid: [{sid: "fcbb:bb00:2:e023::", neighbor: p3},
               {sid: "fcbb:bb00:2:e024::", neighbor: p4}]}
      - {node: p3, interface: eth3, address: [10.0.234.3/24, "2001:db8:234::3/64"],
         label: [{label: 24032, neighbor: pe2}, {label: 24034, neighbor: p4}],
         sid: [{sid: "fcbb:bb00:3:e032::", neighbor: pe2},
               {sid: "fcbb:bb00:3:e034::", neighbor: p4}]}
      - {node: p4, interface: eth2, address: [10.0.234.4/24, "2001:db8:234::4/64"],
         label: [{label: 24042, neighbor: pe2}, {label: 24043, neighbor: p3}],
         sid: [{sid: "fcbb:bb00:4:e042::", neighbor: pe2},
               {sid: "fcbb:bb00:4:e043::", neighbor: p3}]}
  - metric: 10
    delay: 1500
    bandwidth: 100Gbps
    affinity: [red, gold]
    srlg: [300]
    ends:
      - {node: p3, interface: eth4, address: [10.0.35.3/24, "2001:db8:35::3/64"],
         label: 24035, sid: "fcbb:bb00:3:e035::"}
      - {node: p5, interface: eth1, address: [10.0.35.5/24, "2001:db8:35::5/64"],
         label: 24053, sid: "fcbb:bb00:5:e053::"}
  - metric: 10
    delay: 4000
    bandwidth: 100Gbps
    te-metric: 50
    affinity: [gold]
    ends:
      - {node: p4, interface: eth3, address: [10.0.46.4/24, "2001:db8:46::4/64"],
         label: 24046,
         sid: ["fcbb:bb00:4:e046::", {sid: "fcbb:bb01:4:e046::", algorithm: 128}]}
      - {node: p6, interface: eth1, address: [10.0.46.6/24, "2001:db8:46::6/64"],
         label: 24064, sid: "fcbb:bb00:6:e064::"}
  # From p6 to p5 it costs more than the other way.
  - metric: 10
    delay: 300
    bandwidth: 100Gbps
    affinity: [gold]
    ends:
      - {node: p5, interface: eth2, address: [10.0.56.5/24, "2001:db8:56::5/64"],
         label: 24056, sid: "fcbb:bb00:5:e056::"}
      - {node: p6, interface: eth2, address: [10.0.56.6/24, "2001:db8:56::6/64"], metric: 30,
         label: 24065, sid: "fcbb:bb00:6:e065::"}
  - metric: 10
    delay: 400
    bandwidth: 10Gbps
    affinity: [gold]
    ends:
      - {node: p5, interface: eth3, address: [10.0.57.5/24, "2001:db8:57::5/64"],
         label: 24057, sid: "fcbb:bb00:5:e057::"}
      - {node: pe7, interface: eth1, address: [10.0.57.7/24, "2001:db8:57::7/64"],
         label: 24075, sid: "fcbb:bb00:7:e075::"}
  - metric: 10
    delay: 1200
    bandwidth: 10Gbps
    ends:
      - {node: p6, interface: eth3, address: [10.0.67.6/24, "2001:db8:67::6/64"],
         label: 24067, sid: "fcbb:bb00:6:e067::"}
      - {node: pe7, interface: eth2, address: [10.0.67.7/24, "2001:db8:67::7/64"],
         label: 24076, sid: "fcbb:bb00:7:e076::"}
  - metric: 10
    delay: 400
    bandwidth: 10Gbps
    ends:
      - {node: p5, interface: eth4, address: [10.0.58.5/24, "2001:db8:58::5/64"],
         label: 24058, sid: "fcbb:bb00:5:e058::"}
      - {node: pe8, interface: eth1, address: [10.0.58.8/24, "2001:db8:58::8/64"],
         label: 24085, sid: "fcbb:bb00:8:e085::"}
  - metric: 10
    delay: 500
    bandwidth: 10Gbps
    ends:
      - {node: p6, interface: eth4, address: [10.0.68.6/24, "2001:db8:68::6/64"],
         label: 24068, sid: "fcbb:bb00:6:e068::"}
      - {node: pe8, interface: eth2, address: [10.0.68.8/24, "2001:db8:68::8/64"],
         label: 24086, sid: "fcbb:bb00:8:e086::"}
  - metric: 5
    delay: 50
    bandwidth: 10Gbps
    ends:
      - {node: pe7, interface: eth3, address: [10.0.78.7/24, "2001:db8:78::7/64"], interface-id: 78,
         label: 24078, sid: "fcbb:bb00:7:e078::"}
      - {node: pe8, interface: eth3, address: [10.0.78.8/24, "2001:db8:78::8/64"], interface-id: 87,
         label: 24087, sid: "fcbb:bb00:8:e087::"}
