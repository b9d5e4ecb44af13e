# A GenericHub in F´ frames, for a TCP or UART driver. Declare that driver yourself, under the name `driver`.
instances:
  hub: { type: Svc.GenericHub }
  framer: { type: Svc.Framer }
  deframer: { type: Svc.Deframer }
  buffers: { type: Svc.BufferManager }

connections:
  - hub.allocate -> buffers.bufferGetCallee
  - hub.toBufferDriver -> framer.bufferIn
  - framer.framedOut -> driver.send
  - hub.driverRoom -> driver.send
  - framer.fault -> hub.faultIn

  - driver.allocate -> buffers.bufferGetCallee
  - driver.recv -> deframer.framedIn
  - deframer.bufferAllocate -> buffers.bufferGetCallee
  - deframer.bufferOut -> hub.fromBufferDriver
  - deframer.fault -> hub.faultIn
