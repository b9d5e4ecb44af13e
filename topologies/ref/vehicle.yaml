# The reference vehicle's own parts: two signal generators, at 10 Hz and 1 Hz.
components: [../../deployments/ref/signal-gen.ts]

instances:
  timer: { type: Svc.Timer, baseId: 0x10000000, config: { hz: 10 } }
  rateGroupDriver:
    type: Svc.RateGroupDriver
    config: { dividers: [{ divisor: 1 }, { divisor: 10, offset: 5 }] }
  fastGroup: { type: Svc.ActiveRateGroup, baseId: 0x10001000 }
  slowGroup: { type: Svc.PassiveRateGroup, baseId: 0x10002000 }
  SG1: { type: Ref.SignalGen, baseId: 0x10011000, config: { type: SINE, periodTicks: 200 } }
  SG2: { type: Ref.SignalGen, baseId: 0x10012000, config: { type: TRIANGLE, periodTicks: 30 } }

connections:
  - timer.tick -> rateGroupDriver.CycleIn
  - rateGroupDriver.CycleOut[0] -> fastGroup.CycleIn
  - rateGroupDriver.CycleOut[1] -> slowGroup.CycleIn
  - fastGroup.RateGroupMemberOut -> SG1.schedIn
  - slowGroup.RateGroupMemberOut -> SG2.schedIn
