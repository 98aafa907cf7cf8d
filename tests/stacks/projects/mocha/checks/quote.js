import assert from 'node:assert';
import { quote } from '../src/fares.js';

it('quotes', () => assert.equal(quote(), 'half fare 9'));
