import { quote } from './fares.ts';

console.log(quote());
