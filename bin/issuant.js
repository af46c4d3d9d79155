#!/usr/bin/env node
import module from 'node:module';

// From Node 22 on, later starts skip compiling the same modules again.
module.enableCompileCache?.();
const { main } = await import('../dist/cli/main.js');

process.exitCode = await main(process.argv.slice(2));
