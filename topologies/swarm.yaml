# Identical members n1, n2 and so on, each in a process of its own, that tell each other where they are.
name: Swarm
include:
  - file: ./swarm/member.yaml
    count: ${SWARM_SIZE:-5}
    prefix: n
    node: n
    baseId: 0x10000
    vars:
      MESH_PORT: ${SWARM_PORT:-50300} # a member listens on this plus its number
