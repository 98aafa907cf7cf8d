import assert from 'node:assert';
import { test } from 'node:test';
import { quote } from './fares.js';

test('quotes', () => assert.equal(quote(), 'half fare 9'));
