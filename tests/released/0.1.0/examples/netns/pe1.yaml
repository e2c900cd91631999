# Short timers, so that a partition shows within seconds.
headend: {name: pe1}
sid-table: ../sids.yaml
timers: {redelegation: 1, state: 60}
pces:
  - {name: primary, address: 10.99.0.101, precedence: 10, keepalive: 1}
  - {name: standby, address: 10.99.0.102, precedence: 20, keepalive: 1}
