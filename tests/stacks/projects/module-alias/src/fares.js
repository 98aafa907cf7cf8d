const { HALF_FARE } = require('@tariff/discounts');

const FARES = { day: 18 };

function quote() {
  return `half fare ${HALF_FARE}`;
}

exports.FARES = FARES;
exports.quote = quote;
