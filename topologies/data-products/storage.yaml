# Stores every instance's data products on the disk. It needs no ground link. The base ids are those of F´'s DataProducts.
instances:
  dpMgr: { type: Svc.DpManager, baseId: 0x04001000 }
  dpWriter: { type: Svc.DpWriter, baseId: 0x04002000 }

connections:
  - dpMgr.productSendOut -> dpWriter.bufferSendIn

patterns:
  product: dpMgr
