# Everything for GDS 3.5: the core services, a link in F´ frames over TCP, files, parameters and sequences.
wire: fprime-3.5
include: [./ground/fprime.yaml, ./ground/tcp.yaml, ./files.yaml, ./params.yaml, ./sequencer.yaml]
