import { Component } from '@angular/core';
import { Branch } from './branch.js';

@Component({ selector: 'app-tree', imports: [Branch], template: '@if (open) { <app-branch /> }' })
export class Tree {
  open = false;
}
