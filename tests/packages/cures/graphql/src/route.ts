import { GraphQLList, GraphQLObjectType } from 'graphql';
import { Stop } from './stop.js';

export const Route: GraphQLObjectType = new GraphQLObjectType({
  name: 'Route',
  fields: { stops: { type: new GraphQLList(Stop) } },
});
