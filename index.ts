export * from './framework/index.js';
export { createDeployment, type DeploymentOptions } from './tools/create-deployment.js';
export type { Model } from './tools/model/model.js';
export type { Target } from './tools/model/targets.js';
