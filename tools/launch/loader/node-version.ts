const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);

export const NODE_VERSION = { major, minor };
