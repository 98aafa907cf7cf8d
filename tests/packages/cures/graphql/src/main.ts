import { GraphQLSchema } from 'graphql';
import { Route } from './route.js';

console.log(String(new GraphQLSchema({ query: Route }).getType('Stop')));
