# A PCE to practice with: it creates two candidate paths on pe1 of sids.yaml, and stays.
headend: 192.0.2.1
steps:
  - initiate: {name: gold-primary, policy-name: gold, color: 100, endpoint: 192.0.2.4,
               preference: 200, segments: [16002, 24024], verify: true}
  - initiate: {name: gold-backup, policy-name: gold, color: 100, endpoint: 192.0.2.4,
               preference: 100, segments: [16003, 16004], verify: true}
  - wait: forever
