# Command sequences, from the folder that files are uplinked to.
include: [./core.yaml]

instances:
  cmdSeq: { type: Svc.CmdSequencer, baseId: 0x06000000 }

connections:
  - cmdSeq.comCmdOut -> cmdDisp.seqCmdBuff
  - cmdDisp.seqCmdStatus -> cmdSeq.cmdResponseIn
  - cmdSeq.timeGet -> systemTime.timeGetPort
