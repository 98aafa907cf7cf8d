import { quote } from './fares';

console.log(quote());
