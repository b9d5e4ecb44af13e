# Echoes hub messages, one in each datagram, to their sender.
# For a peer that receives on another port, add --set driver.send.host=... --set driver.send.port=...
name: HubEcho
wire: ${HUB_WIRE:-fprime-3.5}
include:
  - ../hub/datagram.yaml
  - ../hub/echo.yaml
instances:
  driver:
    type: Drv.Udp
    config: { recv: { host: 127.0.0.1, port: 50200 } }
