# What a ground link needs whatever its framing.
include: [../core.yaml]

instances:
  comQueue: { type: Svc.ComQueue, baseId: 0x02000000 }
  router: { type: Svc.FprimeRouter, baseId: 0x02003000 }

connections:
  - events.PktSend -> comQueue.comPacketQueueIn[0]
  - tlmSend.PktSend -> comQueue.comPacketQueueIn[1]
  - router.commandOut -> cmdDisp.seqCmdBuff[0]
