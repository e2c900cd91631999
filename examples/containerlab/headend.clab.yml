# Two headends, the lab PCE, and a node that announces the network to the headends by BGP-LS.
# From the top of the source tree:
#   docker build -t headend .
#   sudo containerlab deploy -t examples/containerlab/headend.clab.yml
#   docker exec clab-headend-network headend fail node p3
#   docker exec clab-headend-pe1 headend show policy
name: headend
topology:
  defaults:
    kind: linux
    image: headend:latest
    binds:
      - ..:/examples:ro
  nodes:
    pce:
      cmd: pce --listen 0.0.0.0:4189 --pccs 2 /examples/containerlab/scenario.yaml
      exec:
        - ip address add 10.98.1.1/24 dev eth1
        - ip address add 10.98.2.1/24 dev eth2
    network:
      cmd: run -c /examples/containerlab/network.yaml
      exec:
        - ip address add 10.98.3.1/24 dev eth1
        - ip address add 10.98.4.1/24 dev eth2
    pe1:
      cmd: run -c /examples/containerlab/pe1.yaml
      exec:
        - ip address add 10.98.1.2/24 dev eth1
        - ip address add 10.98.3.2/24 dev eth2
    p2:
      cmd: run -c /examples/containerlab/p2.yaml
      exec:
        - ip address add 10.98.2.2/24 dev eth1
        - ip address add 10.98.4.2/24 dev eth2
  links:
    - endpoints: ["pce:eth1", "pe1:eth1"]
    - endpoints: ["pce:eth2", "p2:eth1"]
    - endpoints: ["network:eth1", "pe1:eth2"]
    - endpoints: ["network:eth2", "p2:eth2"]
