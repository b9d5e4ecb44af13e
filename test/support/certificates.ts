import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { folderWith } from './files.js';

/** An authority, and a way to have it sign certificates. */
export function authority() {
  const cwd = folderWith({});
  const make = (name, ...more) => {
    const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=${name}`;
    execFileSync('openssl', [...request.split(' '), '-keyout', `${name}.key`, '-out', `${name}.pem`, ...more], {
      cwd,
      stdio: 'ignore',
    });
    return { certFile: join(cwd, `${name}.pem`), keyFile: join(cwd, `${name}.key`) };
  };
  const caFile = make('ca').certFile;
  return (name, address = 'IP:127.0.0.1') => ({
    caFile,
    ...make(name, '-CA', 'ca.pem', '-CAkey', 'ca.key', '-addext', `subjectAltName=${address}`),
  });
}
