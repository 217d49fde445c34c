#!/usr/bin/env node
import { VERSION } from '../model/version.js';

console.log(VERSION);
