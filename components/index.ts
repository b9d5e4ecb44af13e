// The built-in components. A topology file can name any that is exported here.

export { BufferManager } from './buffer-manager/buffer-manager.js';
export { ByteStreamBufferAdapter } from './byte-stream-buffer-adapter/byte-stream-buffer-adapter.js';
export { CanTransceiver } from './drivers/can-transceiver/can-transceiver.js';
export { MultiTcpServer } from './drivers/multi-tcp-server/multi-tcp-server.js';
export { Nats } from './drivers/nats/nats.js';
export { LinuxUartDriver } from './drivers/linux-uart-driver/linux-uart-driver.js';
export { TcpClient } from './drivers/tcp-client/tcp-client.js';
export { TcpServer } from './drivers/tcp-server/tcp-server.js';
export { Udp } from './drivers/udp/udp.js';
export { Deframer } from './framing/deframer/deframer.js';
export { Framer } from './framing/framer/framer.js';
export { GenericHub } from './generic-hub/generic-hub.js';
export { LinkHub } from './link-hub/link-hub.js';

export { ActiveRateGroup } from './scheduling/active-rate-group/active-rate-group.js';
export { PassiveRateGroup } from './scheduling/passive-rate-group/passive-rate-group.js';
export { RateGroupDriver } from './scheduling/rate-group-driver/rate-group-driver.js';
export { Timer } from './scheduling/timer/timer.js';

export { CmdDispatcher } from './core/cmd-dispatcher/cmd-dispatcher.js';
export { EventManager, FatalEvent } from './core/event-manager/event-manager.js';
export { FatalHandler } from './core/fatal-handler/fatal-handler.js';
export { Health } from './core/health/health.js';
export { LogControl } from './core/log-control/log-control.js';
export { SystemResources } from './core/system-resources/system-resources.js';
export { SystemTime } from './core/system-time/system-time.js';
export { TextLogger } from './core/text-logger/text-logger.js';
export { TlmChan } from './core/tlm-chan/tlm-chan.js';
export { Version } from './core/version/version.js';

export { SpacePacketDeframer } from './ground/ccsds/space-packet-deframer.js';
export { SpacePacketFramer } from './ground/ccsds/space-packet-framer.js';
export { TcDeframer } from './ground/ccsds/tc-deframer.js';
export { TmFramer } from './ground/ccsds/tm-framer.js';
export { ComLogger } from './ground/com-logger/com-logger.js';
export { ComQueue } from './ground/com-queue/com-queue.js';
export { ComSplitter } from './ground/com-splitter/com-splitter.js';
export { FprimeRouter } from './ground/fprime-router/fprime-router.js';

export { CmdSequencer } from './cmd-sequencer/cmd-sequencer.js';
export { FileDownlink } from './files/file-downlink/file-downlink.js';
export { FileManager } from './files/file-manager/file-manager.js';
export { FileAnnounce, FileUplink } from './files/file-uplink/file-uplink.js';
export { PrmDb } from './prm-db/prm-db.js';

export { SwarmDeframer } from './swarm/swarm-deframer/swarm-deframer.js';
export { SwarmFramer } from './swarm/swarm-framer/swarm-framer.js';
export { BROADCAST, SwarmRecv, SwarmSend } from './swarm/swarm-header.js';

export { ByteStreamDriverModel, RecvStatus, SendStatus } from './drivers/shared/byte-stream-model.js';
export { ByteStreamReady, ByteStreamRecv, ByteStreamSend, Disconnect } from './drivers/shared/byte-stream-model.js';
export { FaultKind, TransportFault } from './transport-fault.js';
export { CanRecv, CanSend } from './drivers/can-transceiver/can-frame.js';
export { DatagramRecv, DatagramSend } from './drivers/udp/datagram-ports.js';

// The layer under the drivers, for use without components.
export type { Address } from './drivers/ip/address.js';
export type { IpSocket } from './drivers/ip/ip-socket.js';
export { TcpClientSocket } from './drivers/ip/tcp-client-socket.js';
export { TcpServerSocket } from './drivers/ip/tcp-server-socket.js';
export { UdpSocket, type Datagram } from './drivers/ip/udp-socket.js';
export type { Socket, SocketFailure, SocketResult, SocketStatus } from './drivers/shared/socket.js';
export { SocketReadTask, type LinkState } from './drivers/shared/socket-read-task.js';
