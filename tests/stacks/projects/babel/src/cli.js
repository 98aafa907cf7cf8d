import { quote } from 'tariff/fares';

console.log(quote());
