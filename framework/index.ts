// The framework's public API. Whatever is exported here has to keep working.

export { F32, F64, I16, I32, I64, I8, U16, U32, U64, U8, bool, bytes, string } from './types/primitives.js';
export { defineArray, defineEnum, defineStruct } from './types/composites.js';
export { FwBuffer, type BufferPool } from './types/buffer.js';
export { Time } from './types/time.js';
export type { Type, ValueOf } from './types/type.js';
export { DefinitionError, ValueError } from './types/errors.js';
export { deserialize, serialize } from './codec/codec.js';
export type { WireProfile } from '../config/wire-profiles.js';
/** @internal */
export { serializerOf, type Serializer } from './codec/serializer.js';
/** @internal */
export { decodeText } from './codec/text.js';

export { RequestError, defineRequest, type RequestPort } from './component/request.js';
export type { PeerChange } from './component/peers.js';
export { Serial, definePort, type Port } from './component/port.js';
export {
  BufferGet,
  BufferSend,
  Cmd,
  CmdReg,
  CmdResponse,
  Com,
  CommandStatus,
  DpSend,
  Log,
  LogText,
  Ping,
  PrmGet,
  PrmRequest,
  PrmSet,
  PrmValue,
  Sched,
  Severity,
  TimeGet,
  Tlm,
} from './component/standard-ports.js';
export { input, output, type InputSpec, type InternalSpec, type OutputSpec } from './component/port-specs.js';
export {
  channel,
  command,
  event,
  parameter,
  type ChannelSpec,
  type CommandSpec,
  type EventSpec,
  type ParameterSpec,
} from './component/dictionary-specs.js';
export { container, record, type ContainerSpec, type RecordSpec } from './component/product-specs.js';
export type { Container, Product, ProductOptions } from './component/products.js';
/** @internal */
export {
  DamagedProduct,
  checkProductData,
  checkProductSize,
  productBytes,
  productDataAt,
  readProductHeader,
  type ProductHeader,
} from './codec/product-format.js';
export { defineComponent, type Component, type ComponentDefinition } from './component/definition.js';
export type { Context, Output } from './component/context.js';
export type { Handlers } from './component/handlers.js';
export type { Directory, InstanceInfo } from './component/directory.js';
export type { Disk, DiskEntry, DiskError, OpenFile } from './component/disk.js';
/** @internal */
export type { NewsExchange, NodeNews } from './component/peers.js';
/** @internal */
export type { PeerReports, WithPeerReports } from './component/peer-reports.js';
/** @internal */
export type { Review, ReviewedEnd } from './component/review.js';
export type { Simulation } from './component/simulation.js';
export type { Cancellable, Clock } from './component/clock.js';

export { defineTopology, type TopologyDefinition } from './topology/define-topology.js';
export { TopologyError, type Fault } from './topology/fault.js';

export type { Deployment, Outcome } from './runtime/deployment.js';
export type { EventRecord, LogRecord, TelemetryRecord } from './runtime/records.js';
