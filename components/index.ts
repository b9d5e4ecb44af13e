// The built-in components. A topology file can name any that is exported here.

// The port types that components share.
export {
  ByteStreamDriverModel,
  ByteStreamReady,
  ByteStreamRecv,
  ByteStreamSend,
  Disconnect,
  RecvStatus,
  SendStatus,
} from './common/byte-stream-model.js';
export {
  I2c,
  I2cReadRequest,
  I2cStatus,
  I2cWriteRead,
  I2cWriteReadRequest,
  I2cWriteRequest,
  SpiStatus,
  SpiWriteRead,
  SpiWriteReadRequest,
} from './common/bus-ports.js';
export { DatagramRecv, DatagramSend } from './common/datagram-ports.js';
export {
  Cycle,
  GpioEdge,
  GpioRead,
  GpioReadRequest,
  GpioStatus,
  GpioWrite,
  GpioWriteRequest,
  Logic,
  RawTime,
} from './common/gpio-ports.js';
export { BROADCAST, SwarmRecv, SwarmSend } from './common/swarm-header.js';
export { FaultKind, TransportFault } from './common/transport-fault.js';

// Drivers.
export { ByteStreamBufferAdapter } from './drivers/byte-stream-buffer-adapter.js';
export { CanRecv, CanSend } from './drivers/can-transceiver/can-ports.js';
export { CanTransceiver } from './drivers/can-transceiver/can-transceiver.js';
export { LinuxGpioDriver, SimulatedGpioDriver } from './drivers/hardware/linux-gpio-driver.js';
export { LinuxI2cDriver, SimulatedI2cDriver } from './drivers/hardware/linux-i2c-driver.js';
export { LinuxSpiDriver, SimulatedSpiDriver } from './drivers/hardware/linux-spi-driver.js';
export { LinuxUartDriver } from './drivers/linux-uart-driver.js';
export { LocalClient } from './drivers/local-client.js';
export { LocalServer } from './drivers/local-server.js';
export { MultiTcpServer } from './drivers/multi-tcp-server/multi-tcp-server.js';
export { Nats } from './drivers/nats/nats.js';
export { TcpClient } from './drivers/tcp-client.js';
export { TcpServer } from './drivers/tcp-server.js';
export { Udp } from './drivers/udp.js';

// Framers and deframers.
export { SpacePacketDeframer } from './framing/ccsds/space-packet-deframer.js';
export { SpacePacketFramer } from './framing/ccsds/space-packet-framer.js';
export { TcDeframer } from './framing/ccsds/tc-deframer.js';
export { TcFramer } from './framing/ccsds/tc-framer.js';
export { TmDeframer } from './framing/ccsds/tm-deframer.js';
export { TmFramer } from './framing/ccsds/tm-framer.js';
export { Deframer } from './framing/fprime/deframer.js';
export { Framer } from './framing/fprime/framer.js';
export { SwarmDeframer } from './framing/swarm/swarm-deframer.js';
export { SwarmFramer } from './framing/swarm/swarm-framer.js';

// Hubs.
export { GenericHub } from './hubs/generic-hub/generic-hub.js';
export { HubStreamAdapter } from './hubs/generic-hub/hub-stream-adapter.js';
export { LinkHub } from './hubs/link-hub/link-hub.js';

// Services.
export { BufferManager } from './services/buffer-manager.js';
export { CmdSequencer } from './services/cmd-sequencer/cmd-sequencer.js';
export { CmdDispatcher } from './services/core/cmd-dispatcher.js';
export { CmdSplitter } from './services/core/cmd-splitter.js';
export { EventManager, FatalEvent } from './services/core/event-manager.js';
export { FatalHandler } from './services/core/fatal-handler.js';
export { Health } from './services/core/health.js';
export { LogControl } from './services/core/log-control.js';
export { SystemResources } from './services/core/system-resources.js';
export { SystemTime } from './services/core/system-time.js';
export { TextLogger } from './services/core/text-logger.js';
export { TlmChan } from './services/core/tlm-chan.js';
export { Version } from './services/core/version.js';
export { DpCatalog } from './services/data-products/dp-catalog.js';
export { DpManager } from './services/data-products/dp-manager.js';
export { DpWriter } from './services/data-products/dp-writer.js';
export { DpWritten } from './services/data-products/product-files.js';
export { FileDownlink } from './services/files/file-downlink.js';
export { FileManager } from './services/files/file-manager.js';
export { FileAnnounce, FileUplink } from './services/files/file-uplink/file-uplink.js';
export { SendFileComplete, SendFileRequest, SendFileResponse, SendFileStatus } from './services/files/send-file.js';
export { ComLogger } from './services/ground/com-logger.js';
export { ComQueue } from './services/ground/com-queue.js';
export { ComSplitter } from './services/ground/com-splitter.js';
export { FprimeRouter } from './services/ground/fprime-router.js';
export { PrmDb } from './services/prm-db/prm-db.js';
export { ActiveRateGroup } from './services/scheduling/active-rate-group.js';
export { PassiveRateGroup } from './services/scheduling/passive-rate-group.js';
export { RateGroupDriver } from './services/scheduling/rate-group-driver.js';
export { Timer } from './services/scheduling/timer.js';
export { TlmPacketizer } from './services/tlm-packetizer/tlm-packetizer.js';

// The layer under the drivers, for use without components.
export type { Address } from './os/ip/address.js';
export type { IpSocket } from './os/ip/ip-socket.js';
export { TcpClientSocket } from './os/ip/tcp-client-socket.js';
export { TcpServerSocket } from './os/ip/tcp-server-socket.js';
export { UdpSocket, type Datagram } from './os/ip/udp-socket.js';
export type { Socket, SocketFailure, SocketResult, SocketStatus } from './os/sockets/socket.js';
export { SocketReadTask, type LinkState } from './os/sockets/socket-read-task.js';

// What the simulated GPIO, I2C and SPI drivers are wired to.
export { RegisterFile } from './os/i2c/register-file.js';
export type { I2cModel } from './os/i2c/simulated-bus.js';
export { simulatedHardware, type SimulatedHardware } from './os/simulated-hardware.js';
export type { SpiModel } from './os/spi/simulated-device.js';
