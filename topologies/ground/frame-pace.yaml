# Sends TM frames in step with telemetry, as F´ does. It is included ahead of the core services, so that on each tick the
# frame leaves before the new telemetry comes. Scripts for F´ count on seeing a command's answer before the channels that it wrote.
connections:
  - coreTimer.tick -> tmFramer.timeout
