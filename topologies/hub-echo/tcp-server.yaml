# Echoes hub messages to an F´ peer that dials in.
# Change the address with --set driver.host=... and --set driver.port=...
name: HubEcho
wire: ${HUB_WIRE:-fprime-3.5}
include:
  - ../hub/stream.yaml
  - ../hub/echo.yaml
instances:
  driver:
    type: Drv.TcpServer
    config: { host: 127.0.0.1, port: 50200, recvBufferSize: 65536 }
