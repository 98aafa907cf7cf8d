import { GraphQLList, GraphQLObjectType } from 'graphql';
import { Route } from './route.js';

export const Stop: GraphQLObjectType = new GraphQLObjectType({
  name: 'Stop',
  fields: { routes: { type: new GraphQLList(Route) } },
});
