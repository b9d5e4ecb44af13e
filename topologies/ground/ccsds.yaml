# A ground link in CCSDS frames, the default of GDS 4.x. Declare any byte stream driver under the name `comDriver`.
include: [./routing.yaml]

instances:
  tcDeframer:
    type: Svc.Ccsds.TcDeframer
    baseId: 0x02004000
    config: { keepalive: sitting well, gapMs: 1000 }
  spacePacketDeframer: { type: Svc.Ccsds.SpacePacketDeframer, baseId: 0x02005000 }
  tmFramer: { type: Svc.Ccsds.TmFramer, baseId: 0x02007000 }
  spacePacketFramer: { type: Svc.Ccsds.SpacePacketFramer, baseId: 0x02008000 }

connections:
  - comQueue.dataOut -> spacePacketFramer.comIn
  - spacePacketFramer.comOut -> tmFramer.comIn
  - tmFramer.framedOut -> comDriver.send
  - tmFramer.linkLost -> comQueue.linkLostIn

  - comDriver.recv -> tcDeframer.framedIn
  - tcDeframer.comOut -> spacePacketDeframer.comIn
  - spacePacketDeframer.comOut -> router.dataIn
  - spacePacketDeframer.countOut -> spacePacketFramer.countIn
