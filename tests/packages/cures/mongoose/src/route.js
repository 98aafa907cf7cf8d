import mongoose from 'mongoose';
import { Stop } from './stop.js';

const schema = new mongoose.Schema({ stop: { type: mongoose.Schema.Types.ObjectId, ref: Stop } });

export const Route = mongoose.model('Route', schema);
