# Stored parameters.
instances:
  prmDb: { type: Svc.PrmDb, baseId: 0x05003000 }

patterns:
  param: prmDb
