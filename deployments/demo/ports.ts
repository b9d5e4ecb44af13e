import { F32, U32, bool, definePort } from 'tprime';

export const Reading = definePort('Demo.Temperature', { sequence: U32, celsius: F32 });
export const Switch = definePort('Demo.Switch', { on: bool });
