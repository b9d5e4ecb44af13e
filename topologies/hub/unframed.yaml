# A GenericHub on TCP with no framing, as F´ 4's hub and adapter have it. Declare a TCP driver yourself, under the name `driver`.
instances:
  hub:
    type: Svc.GenericHub
    # The C++ side asserts unless each of its reads is exactly one message, so each must be small and leave alone.
    config:
      peer: { datagramBytes: 1024 }
      pace: { messages: 1, everyMs: 10 }
  adapter: { type: Svc.HubStreamAdapter }
  buffers: { type: Svc.BufferManager }

connections:
  - hub.allocate -> buffers.bufferGetCallee
  - hub.toBufferDriver -> adapter.bufferIn
  - adapter.toByteStreamDriver -> driver.send

  - driver.allocate -> buffers.bufferGetCallee
  - driver.recv -> adapter.framedIn
  - adapter.bufferAllocate -> buffers.bufferGetCallee
  - adapter.bufferOut -> hub.fromBufferDriver
  - adapter.fault -> hub.faultIn
  - adapter.disconnect -> driver.disconnect
