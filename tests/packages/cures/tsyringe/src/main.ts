import 'reflect-metadata';
import { container } from 'tsyringe';
import { Ships } from './ships';

const { other } = container.resolve(Ships);
console.log(other.name, other.other.name);
