import { HALF_FARE } from 'offers';

export const FARES = { day: 18 };

export function quote() {
  return `half fare ${HALF_FARE}`;
}
