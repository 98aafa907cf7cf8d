import { Component } from '@angular/core';
import { Tree } from './tree.js';

@Component({ selector: 'app-branch', imports: [Tree], template: '@if (open) { <app-tree /> }' })
export class Branch {
  open = false;
}
