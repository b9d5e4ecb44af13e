# Through a NATS broker. SWARM_SERVERS can list several, with commas.
instances:
  swarmDriver:
    type: Drv.Nats
    config:
      servers: ['${SWARM_SERVERS:-127.0.0.1:4222}']
      swarm: { id: '${INDEX}' }
