import { HALF_FARE } from '$tariff/discounts.js';

export const FARES = { day: 18 };

export function quote() {
  return `half fare ${HALF_FARE}`;
}
