export * from './framework/index.js';
export { createDeployment, type DeploymentOptions } from './tools/launch/create-deployment.js';
export type { Model } from './tools/describe/model.js';
export type { Target } from './tools/build/targets.js';
