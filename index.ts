export * from './framework/index.js';
export { createDeployment, type DeploymentOptions } from './tools/create-deployment.js';
