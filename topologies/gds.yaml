# Everything for GDS 4.1: the core services, a CCSDS link over TCP, files, parameters and sequences.
wire: fprime-4.1
include: [./ground/ccsds.yaml, ./ground/tcp.yaml, ./files.yaml, ./params.yaml, ./sequencer.yaml]
