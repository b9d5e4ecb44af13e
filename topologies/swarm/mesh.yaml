# A full mesh on loopback. For several machines, give each member its host, and a hostFile in place of peers.
instances:
  swarmDriver:
    type: Drv.MultiTcpServer
    config:
      id: ${INDEX}
      port: ${MESH_PORT+INDEX}
      peers: ['127.0.0.1:${MESH_PORT+1}-${MESH_PORT+COUNT}']
      maxPeers: ${COUNT}
