import { definePort } from 'tprime';

export const Press = definePort('Board.Press');
