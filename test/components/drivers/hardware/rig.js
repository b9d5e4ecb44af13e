// Runs hardware drivers in this process, each with a client on all its ports. It needs no test runner, so a guest can use it.

import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import { FwBuffer, createDeployment, defineComponent, input, output } from 'tprime';

export const CHIP = '/dev/gpiochip0';
export const BUS = '/dev/i2c-1';
export const SPI = '/dev/spidev0.0';
/** The address of the register file that every board has. */
export const SENSOR = 0x68;

export const buffer = (...bytes) => new FwBuffer(Uint8Array.from(bytes));
export const room = (size) => new FwBuffer(new Uint8Array(size));

export async function until(condition) {
  for (let tries = 0; !condition(); tries++) {
    assert.ok(tries < 24_000, `never true: ${condition}`);
    await delay(5);
  }
}

function mapped(members, make) {
  return Object.fromEntries(Object.entries(members).map(([name, member]) => [name, make(member, name)]));
}

/** Requests time out in real time, which a slow guest can outlast. These tests are not about that. */
function patient(port) {
  return port.request ? { ...port, request: { ...port.request, timeoutMs: 60_000 } } : port;
}

export class Rig {
  #deployments = [];

  /** `implementation` is as for createDeployment. */
  constructor(implementation) {
    this.implementation = implementation;
  }

  /** Gives the driver's inputs as functions, with lists of what it has sent and logged. */
  async start(type, config, name = 'driver') {
    const { inputs, outputs = {} } = type.definition.spec;
    const driver = { sent: mapped(outputs, () => []), events: [], telemetry: {} };
    const client = defineComponent({
      name: 'Test.Client',
      kind: 'active',
      inputs: mapped(outputs, ({ port }) => input.async(port, { depth: 8 })),
      outputs: mapped(inputs, ({ port }) => output(patient(port))),
    }).implement(({ out }) => {
      Object.assign(driver, out);
      return { inputs: mapped(outputs, (_, port) => (args) => driver.sent[port].push(args)) };
    });
    const topology = {
      name: 'Rig',
      timeouts: { stopMs: 60_000 },
      instances: { [name]: { type, config: { retryMs: 20, telemetryMs: 20, ...config } }, client: { type: client } },
      connections: [
        ...Object.keys(inputs).map((port) => `client.${port} -> ${name}.${port}`),
        ...Object.keys(outputs).map((port) => `${name}.${port} -> client.${port}`),
      ],
    };
    const deployment = await createDeployment(topology, { implementation: this.implementation });
    deployment.on('event', (event) => driver.events.push(event));
    deployment.on('telemetry', (point) => (driver.telemetry[point.name.split('.').at(-1)] = point.value));
    this.#deployments.push(deployment);
    await deployment.start();
    driver.stop = () => deployment.stop();
    driver.logged = (event) => driver.events.filter((record) => record.name === `${name}.${event}`);
    driver.warnings = () => driver.events.filter(({ severity }) => /WARNING/.test(severity)).map(({ text }) => text);
    return driver;
  }

  async stopAll() {
    for (const deployment of this.#deployments.splice(0)) assert.deepEqual(await deployment.stop(), { ok: true });
  }
}
