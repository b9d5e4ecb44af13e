# Echoes hub messages on a serial port.
# Change the line with --set driver.device=... and --set driver.baud=...
name: HubEcho
wire: ${HUB_WIRE:-fprime-3.5}
include:
  - { file: ../hub/stream.yaml, config: { deframer: { gapMs: 1000 } } }
  - ../hub/echo.yaml
instances:
  driver:
    type: Drv.LinuxUartDriver
    config: { device: /dev/ttyUSB0, baud: 115200 }
