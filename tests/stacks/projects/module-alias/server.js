const { quote } = require('@tariff/fares');

console.log(quote());
