import type { Container, Product } from '../../component/products.js';
import type { ComponentSpec } from '../../component/spec.js';
import type { Boundary, Perform } from './boundary.js';

/** `fits` and `bytes` follow from what was added, so they need no entry. */
function tapProduct(product: Product<ComponentSpec>, site: string, boundary: Boundary): Product<ComponentSpec> {
  const send = boundary.call(site);
  const adders = Object.entries(product.add as Record<string, Perform>).map(([record, perform]) => {
    const add = boundary.call(`add.${record}`);
    return [record, (value: unknown) => void add(value, 0, perform)] as const;
  });
  return {
    add: Object.fromEntries(adders),
    fits: product.fits,
    get bytes() {
      return product.bytes;
    },
    send: (options) => void send(options, 0, () => product.send(options)),
  };
}

/** A container like `container`, whose products are opened, filled and sent across `boundary`. */
export function tapContainer(
  container: Container<ComponentSpec>,
  name: string,
  boundary: Boundary,
): Container<ComponentSpec> {
  const site = `products.${name}`;
  const open = boundary.call(`${site}.open`);
  const writable = boundary.read(`${site}.writable`);
  const ready = boundary.request(`${site}.ready`);
  return {
    open(options) {
      let product!: Product<ComponentSpec>;
      open(options, 0, () => {
        product = container.open(options);
      });
      return tapProduct(product, site, boundary);
    },
    get writable() {
      return writable(0, () => container.writable);
    },
    ready: (signal) => ready(undefined, 0, () => container.ready(signal)) as Promise<void>,
  };
}
