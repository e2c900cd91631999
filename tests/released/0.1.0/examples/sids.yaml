# What the IGP would have told the headend. pe1 reaches pe4 by p2, or by p3.
srgb: 16000-23999
nodes:
  - name: pe1
    addresses: [192.0.2.1, "2001:db8::1"]
    index: 1
    locator: "fcbb:bb00:1::/48"
    sids:
      - {sid: "fcbb:bb00:1::", behavior: uN}
  - name: p2
    addresses: [192.0.2.2, "2001:db8::2"]
    index: 2
    locator: "fcbb:bb00:2::/48"
    sids:
      - {sid: "fcbb:bb00:2::", behavior: uN}
  - name: p3
    addresses: [192.0.2.3, "2001:db8::3"]
    index: 3
    locator: "fcbb:bb00:3::/48"
    sids:
      - {sid: "fcbb:bb00:3::", behavior: uN}
  - name: pe4
    addresses: [192.0.2.4, "2001:db8::4"]
    index: 4
    locator: "fcbb:bb00:4::/48"
    sids:
      - {sid: "fcbb:bb00:4::", behavior: uN}
      - {sid: "fcbb:bb00:4:e004::", behavior: End.DT4}
      - {sid: "fcbb:bb00:4:e006::", behavior: End.DT6}
links:
  - metric: 10
    ends:
      - {node: pe1, address: 10.0.12.1, label: 24012, sid: "fcbb:bb00:1:e012::"}
      - {node: p2, address: 10.0.12.2, label: 24021, sid: "fcbb:bb00:2:e021::"}
  - metric: 10
    ends:
      - {node: p2, address: 10.0.24.2, label: 24024, sid: "fcbb:bb00:2:e024::"}
      - {node: pe4, address: 10.0.24.4, label: 24042, sid: "fcbb:bb00:4:e042::"}
  - metric: 20
    ends:
      - {node: pe1, address: 10.0.13.1, label: 24013, sid: "fcbb:bb00:1:e013::"}
      - {node: p3, address: 10.0.13.3, label: 24031, sid: "fcbb:bb00:3:e031::"}
  - metric: 20
    ends:
      - {node: p3, address: 10.0.34.3, label: 24034, sid: "fcbb:bb00:3:e034::"}
      - {node: pe4, address: 10.0.34.4, label: 24043, sid: "fcbb:bb00:4:e043::"}
