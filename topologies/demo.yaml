# A payload process sends temperature readings to a flight process, which commands its heater.
name: Demo
components: [../deployments/demo/camera.ts, ../deployments/demo/thermostat.ts]
timeouts: { hangMs: 10000 } # a node that is stuck for this long is restarted

instances:
  timer: { type: Svc.Timer, node: payload, config: { hz: 10 } }
  camera: { type: Demo.Camera, node: payload, baseId: 0x1000 }
  thermostat: { type: Demo.Thermostat, node: flight, baseId: 0x2000 }

connections:
  - timer.tick -> camera.run
  - camera.reading -> thermostat.readingIn
  - thermostat.heater -> camera.SET_HEATER

links:
  - between: [flight, payload] # the first listens
    tcp:
      host: 127.0.0.1
      port: ${DEMO_PORT:-50100}
