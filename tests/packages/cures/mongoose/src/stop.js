import mongoose from 'mongoose';
import { Route } from './route.js';

const schema = new mongoose.Schema({ route: { type: mongoose.Schema.Types.ObjectId, ref: Route } });

export const Stop = mongoose.model('Stop', schema);
