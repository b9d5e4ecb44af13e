// The built-in components. A topology file can name any that is exported here.

export { BufferManager } from './buffer-manager/buffer-manager.js';
export { ByteStreamBufferAdapter } from './byte-stream-buffer-adapter/byte-stream-buffer-adapter.js';
export { LinuxUartDriver } from './drivers/linux-uart-driver/linux-uart-driver.js';
export { TcpClient } from './drivers/tcp-client/tcp-client.js';
export { TcpServer } from './drivers/tcp-server/tcp-server.js';
export { Udp } from './drivers/udp/udp.js';
export { Deframer } from './framing/deframer/deframer.js';
export { Framer } from './framing/framer/framer.js';
export { GenericHub } from './generic-hub/generic-hub.js';
export { LinkHub } from './link-hub/link-hub.js';
export { Timer } from './timer/timer.js';

export { ByteStreamDriverModel, RecvStatus, SendStatus } from './drivers/shared/byte-stream-model.js';
export { ByteStreamReady, ByteStreamRecv, ByteStreamSend, Disconnect } from './drivers/shared/byte-stream-model.js';
export { FaultKind, TransportFault } from './transport-fault.js';
export { DatagramRecv, DatagramSend } from './drivers/udp/datagram-ports.js';

// The layer under the drivers, for use without components.
export type { Address } from './drivers/ip/address.js';
export type { IpSocket } from './drivers/ip/ip-socket.js';
export { TcpClientSocket } from './drivers/ip/tcp-client-socket.js';
export { TcpServerSocket } from './drivers/ip/tcp-server-socket.js';
export { UdpSocket, type Datagram } from './drivers/ip/udp-socket.js';
export type { Socket, SocketFailure, SocketResult, SocketStatus } from './drivers/shared/socket.js';
export { SocketReadTask, type LinkState } from './drivers/shared/socket-read-task.js';
