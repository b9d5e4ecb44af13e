# A ground link in F´ frames, the default of GDS 3.5. Declare any byte stream driver under the name `comDriver`.
include: [./routing.yaml]

instances:
  comDeframer:
    type: Svc.Deframer
    config: { maxPayload: 4095, keepalive: sitting well, gapMs: 1000 }
  comFramer:
    type: Svc.Framer
    config: { maxPayload: 4095, holdWhileDown: false }

connections:
  - comQueue.dataOut -> comFramer.comIn
  - comFramer.framedOut -> comDriver.send

  - comDriver.recv -> comDeframer.framedIn
  - comDeframer.linkLost -> comQueue.linkLostIn
  - comDeframer.comOut -> router.dataIn
