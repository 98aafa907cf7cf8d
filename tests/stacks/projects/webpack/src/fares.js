const context = require.context('./offers', false, /\.js$/);
const offers = context.keys().map(context);

export const FARES = { day: 18 };

export function quote() {
  return `half fare ${offers[0].HALF_FARE}`;
}
