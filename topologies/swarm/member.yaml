# One member of the swarm. INDEX is its number, and its id.
components:
  - ../../deployments/swarm/gps.ts
  - ../../deployments/swarm/producer.ts
  - ../../deployments/swarm/receiver.ts

include:
  - ./${SWARM_TRANSPORT:-mesh}.yaml # or nats
  - ../ground/ccsds.yaml

instances:
  # Each has its own ground system: n1's on port 50000, n2's on 50001.
  comDriver: { type: Drv.TcpClient, config: { port: '${INDEX+49999}' } }
  swarmFramer: { type: Svc.SwarmFramer, config: { id: '${INDEX}' } }
  swarmDeframer: { type: Svc.SwarmDeframer, config: { id: '${INDEX}' } }
  timer: { type: Svc.Timer, config: { hz: 1 } }
  gps: { type: Swarm.Gps, config: { id: '${INDEX}' } }
  producer: { type: Swarm.Producer }
  receiver: { type: Swarm.Receiver }

connections:
  - timer.tick -> gps.run
  - gps.packetOut -> swarmFramer.packetIn
  - producer.packetOut -> swarmFramer.packetIn
  - swarmFramer.framedOut -> swarmDriver.send
  - swarmDriver.recv -> swarmDeframer.framedIn
  - swarmDeframer.packetOut -> gps.packetIn
  - swarmDeframer.packetOut -> receiver.packetIn
