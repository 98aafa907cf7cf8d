import { quote } from 'tariff/fares.ts';

console.log(quote());
