# What the lab PCE plays in `headend demo`, to the headend of headend.yaml.
headend: [192.0.2.1, "2001:db8::1"]
steps:
  - say: "1. The PCE sends two candidate paths. Both are verified, and the preferred one is installed."
  - initiate: {name: gold-primary, policy-name: gold, color: 100, endpoint: 192.0.2.4,
               preference: 200, segments: [16002, 24024], verify: true, drop-upon-invalid: true}
  - expect: {name: gold-primary, state: active, rro: [16002, 24024]}
  - initiate: {name: gold-backup, policy-name: gold, color: 100, endpoint: 192.0.2.4,
               preference: 100, segments: [16003, 16004], verify: true}
  - expect: {name: gold-backup, state: up}
  - run: show policy

  - say: "2. An update has a label that nobody owns. It fails with code 10, and gold falls back."
  - update: {name: gold-primary, segments: [16002, 16777], verify: true}
  - expect: {name: gold-primary, state: down, error-code: 10}
  - expect: {name: gold-backup, state: active}
  - run: show policy --detail

  - say: "3. The backup's node fails too. Gold drops its traffic instead of leaking it to the IGP."
  - run: fail node p3
  - expect: {name: gold-backup, state: down, error-code: 10}
  - expect: {name: gold-primary, state: up, dropping: true}
  - run: show policy

  - say: "4. The node comes back and the PCE repairs its path, so gold recovers."
  - run: restore node p3
  - expect: {name: gold-backup, state: active}
  - update: {name: gold-primary, segments: [16002, 24024], verify: true}
  - expect: {name: gold-primary, state: active, dropping: false}
  - expect: {name: gold-backup, state: up}

  - say: "5. An SRv6 list is installed without its endpoint SID, as the service SID gets there too."
  - initiate: {name: silver, color: 200, endpoint: "2001:db8::4", include-endpoint-sid: false,
               segments: ["fcbb:bb00:3::", "fcbb:bb00:4::"], verify: true}
  - expect: {name: silver, state: active, rro: ["fcbb:bb00:3::"]}
  - run: show policy
