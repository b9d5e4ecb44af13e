# Commands, events, telemetry, health and time. The base ids are those of F´'s CdhCore.
instances:
  cmdDisp: { type: Svc.CmdDispatcher, baseId: 0x01000000 }
  events: { type: Svc.EventManager, baseId: 0x01001000 }
  health: { type: Svc.Health, baseId: 0x01002000 }
  version: { type: Svc.Version, baseId: 0x01003000 }
  textLogger: { type: Svc.TextLogger, baseId: 0x01004000 }
  tlmSend: { type: Svc.TlmChan, baseId: 0x01006000 }
  fatalHandler: { type: Svc.FatalHandler, baseId: 0x01007000 }
  systemTime: { type: Svc.SystemTime, baseId: 0x01008000 }
  systemResources: { type: Svc.SystemResources, baseId: 0x01009000 }
  coreTimer: { type: Svc.Timer, baseId: 0x0100a000, config: { hz: 1 } }

connections:
  - coreTimer.tick -> systemResources.run
  - coreTimer.tick -> health.Run
  - coreTimer.tick -> tlmSend.Run
  - events.FatalAnnounce -> fatalHandler.FatalReceive

patterns:
  command: cmdDisp
  event: events
  textEvent: textLogger
  telemetry: tlmSend
  time: systemTime
  health: health
