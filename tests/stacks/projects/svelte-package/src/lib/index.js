export { quote } from './fares.js';
