import { quote } from '@ferry/tariff/fares';

console.log(quote());
