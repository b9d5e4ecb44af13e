# A ground link in CCSDS frames, the default of GDS 4.x. Declare any byte stream driver under the name `comDriver`.
include: [./frame-pace.yaml, ./routing.yaml]

instances:
  tcDeframer:
    type: Svc.Ccsds.TcDeframer
    baseId: 0x02004000
    config: { keepalive: sitting well, gapMs: 1000 }
  spacePacketDeframer: { type: Svc.Ccsds.SpacePacketDeframer, baseId: 0x02005000 }
  # F´'s pace: GDS 4.1 corrupts what it sends while it is reading a frame, so fewer frames do less harm.
  tmFramer: { type: Svc.Ccsds.TmFramer, baseId: 0x02007000, config: { flushMs: 1000 } }
  spacePacketFramer: { type: Svc.Ccsds.SpacePacketFramer, baseId: 0x02008000 }

connections:
  - comQueue.dataOut -> spacePacketFramer.comIn
  - spacePacketFramer.comOut -> tmFramer.comIn
  - tmFramer.framedOut -> comDriver.send
  - tmFramer.linkLost -> comQueue.linkLostIn

  - comDriver.recv -> tcDeframer.framedIn
  - tcDeframer.linkLost -> comQueue.linkLostIn
  - tcDeframer.comOut -> spacePacketDeframer.comIn
  - spacePacketDeframer.comOut -> router.dataIn
  - spacePacketDeframer.countOut -> spacePacketFramer.countIn
