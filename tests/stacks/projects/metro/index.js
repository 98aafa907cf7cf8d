import { quote } from './src/fares';

console.log(quote());
