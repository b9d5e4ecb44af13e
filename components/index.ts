// The built-in components. A topology file can name any that is exported here.

export { BufferManager } from './buffer-manager/buffer-manager.js';
export { TcpClient } from './drivers/tcp-client/tcp-client.js';
export { TcpServer } from './drivers/tcp-server/tcp-server.js';
export { Deframer } from './framing/deframer/deframer.js';
export { Framer } from './framing/framer/framer.js';
export { GenericHub } from './generic-hub/generic-hub.js';
export { Timer } from './timer/timer.js';

export { ByteStreamDriverModel, RecvStatus, SendStatus } from './drivers/shared/byte-stream-model.js';
export { ByteStreamReady, ByteStreamRecv, ByteStreamSend } from './drivers/shared/byte-stream-model.js';
