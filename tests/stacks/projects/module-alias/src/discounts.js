const { FARES } = require('@tariff/fares');

exports.HALF_FARE = FARES.day / 2;
