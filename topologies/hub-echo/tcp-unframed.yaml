# Echoes hub messages to an F´ 4 peer that dials in, and sends them with no framing.
# Change the address with --set driver.host=... and --set driver.port=...
name: HubEcho
wire: ${HUB_WIRE:-fprime-4.1}
include:
  - ../hub/unframed.yaml
  - ../hub/echo.yaml
instances:
  driver:
    type: Drv.TcpServer
    config: { host: 127.0.0.1, port: 50200, recvBufferSize: 65536 }
