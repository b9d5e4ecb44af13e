import { SimulatedBus } from '../../os/simulated-network/bus.js';
import type { SimulatedContext } from '../../os/simulated-network/streams.js';
import { SUCCESS } from '../../os/sockets/socket.js';
import type { BrokerConnection, Subscriber } from './broker-connection.js';

/** What a real server takes unless it is told otherwise. */
const MAX_PAYLOAD = 2 ** 20;

export function joinSimulatedBroker(context: SimulatedContext, subscriber: Subscriber): BrokerConnection {
  const bus = new SimulatedBus(context, 'nats');
  /** What a real broker would hold while the subscriber is not reading. */
  const backlog: Uint8Array[] = [];
  let waiting = false;

  function deliver(): void {
    waiting = false;
    for (let data = backlog.shift(); data; data = backlog.shift()) {
      const room = subscriber.message(data);
      if (!room) continue;
      waiting = true;
      void room.then(deliver);
      return;
    }
  }

  for (const subject of subscriber.subjects) {
    bus.subscribe(subject, (data) => {
      backlog.push(data);
      if (!waiting) deliver();
    });
  }
  return {
    server: 'the simulated broker',
    maxBytes: MAX_PAYLOAD,
    publish(subject, data) {
      bus.publish(subject, data);
      return Promise.resolve(SUCCESS);
    },
    close() {
      bus.leave();
      backlog.length = 0;
    },
  };
}
