# What a ground link needs whatever its framing.
include: [../core.yaml]

instances:
  comQueue: { type: Svc.ComQueue, baseId: 0x02000000 }
  router: { type: Svc.FprimeRouter, baseId: 0x02003000 }

connections:
  - events.PktSend -> comQueue.comPacketQueueIn[0]
  - tlmSend.PktSend -> comQueue.comPacketQueueIn[1]
  - router.commandOut -> ${TPRIME_COMMANDS_TO:-cmdDisp.seqCmdBuff[0]} # An include's vars can put a Svc.CmdSplitter here.
