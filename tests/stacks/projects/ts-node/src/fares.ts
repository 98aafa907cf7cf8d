import { HALF_FARE } from './discounts';

export const FARES = { day: 18 };

export function quote() {
  return `half fare ${HALF_FARE}`;
}
