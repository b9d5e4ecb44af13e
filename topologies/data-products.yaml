# Stores data products, and downlinks them by priority. It needs one of the ground/ framings.
include: [./data-products/storage.yaml, ./files.yaml]

instances:
  dpCat: { type: Svc.DpCatalog, baseId: 0x04000000 }

connections:
  - dpWriter.dpWrittenOut -> dpCat.addToCat
  - dpCat.fileOut -> fileDownlink.sendFileIn
