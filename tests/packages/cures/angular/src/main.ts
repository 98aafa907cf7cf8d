import '@angular/compiler';
import { reflectComponentType } from '@angular/core';
import { Tree } from './tree.js';

console.log(reflectComponentType(Tree)?.selector);
