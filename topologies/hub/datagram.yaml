# A GenericHub with one message in each datagram. Declare a Drv.Udp yourself, under the name `driver`.
instances:
  hub: { type: Svc.GenericHub }
  adapter: { type: Drv.ByteStreamBufferAdapter }
  buffers: { type: Svc.BufferManager }

connections:
  - hub.allocate -> buffers.bufferGetCallee
  - hub.toBufferDriver -> adapter.bufferIn
  - adapter.toByteStreamDriver -> driver.send

  - driver.allocate -> buffers.bufferGetCallee
  - driver.recv -> adapter.fromByteStreamDriver
  - adapter.bufferOut -> hub.fromBufferDriver
  - adapter.fault -> hub.faultIn
