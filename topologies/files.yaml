# File uplink, downlink and management. It needs one of the ground/ framings.
include: [./ground/routing.yaml]

instances:
  fileUplink: { type: Svc.FileUplink, baseId: 0x05000000 }
  fileDownlink: { type: Svc.FileDownlink, baseId: 0x05001000, config: { settleMs: 1200 } }
  fileManager: { type: Svc.FileManager, baseId: 0x05002000 }

connections:
  - router.fileOut -> fileUplink.bufferSendIn
  - fileDownlink.bufferSendOut -> comQueue.bufferQueueIn[0]
  - comQueue.receiptOut[0] -> fileDownlink.receiptIn
