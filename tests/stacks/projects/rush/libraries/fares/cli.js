import { quote } from './fares.js';

console.log(quote());
