import { quote } from '$tariff/fares.js';

console.log(quote());
