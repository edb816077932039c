#!/usr/bin/env node
import { main } from '../dist/bundle/main.js';
import { tuneEngine } from './tune-engine.js';

tuneEngine();
process.exitCode = await main(process.argv.slice(2));
