const offers = import.meta.glob('./offers/*.js', { eager: true });

export const FARES = { day: 18 };

export function quote() {
  return `half fare ${offers['./offers/half.js'].HALF_FARE}`;
}
