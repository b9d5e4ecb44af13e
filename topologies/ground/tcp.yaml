# Dials the ground system, which -a and -p can move.
instances:
  comDriver: { type: Drv.TcpClient, baseId: 0x0200a000, config: { host: 127.0.0.1, port: 50000 } }
